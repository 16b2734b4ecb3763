/* The power spectrum of 512 real samples, through a complex FFT of half that size. That FFT goes
   down the columns of a square, twice, so every butterfly works on whole vectors. */

#define PRE_EMPHASIS 0.97f
#define SIDE REC_FFT_SIDE

typedef struct {
    vec re, im;
} phasor;

static inline phasor turned(phasor x, vec re, vec im) {
    return (phasor){vec_sub_product(vec_mul(x.re, re), x.im, im),
                    vec_mul_add(x.im, re, vec_mul(x.re, im))};
}

static inline void fft_of_4(phasor a, phasor b, phasor c, phasor d, phasor *out, int step) {
    const phasor even_sum = {vec_add(a.re, c.re), vec_add(a.im, c.im)};
    const phasor even_gap = {vec_sub(a.re, c.re), vec_sub(a.im, c.im)};
    const phasor odd_sum = {vec_add(b.re, d.re), vec_add(b.im, d.im)};
    const phasor odd_gap = {vec_sub(b.re, d.re), vec_sub(b.im, d.im)};
    out[0] = (phasor){vec_add(even_sum.re, odd_sum.re), vec_add(even_sum.im, odd_sum.im)};
    out[step] = (phasor){vec_add(even_gap.re, odd_gap.im), vec_sub(even_gap.im, odd_gap.re)};
    out[2 * step] = (phasor){vec_sub(even_sum.re, odd_sum.re), vec_sub(even_sum.im, odd_sum.im)};
    out[3 * step] = (phasor){vec_sub(even_gap.re, odd_gap.im), vec_add(even_gap.im, odd_gap.re)};
}

/* In place, down one vector of columns. */
static void fft_of_16(float *restrict re, float *restrict im) {
    /* cos(k pi / 8); the sine is the same table four places on, with the FFT's minus sign. */
    static const float cosine[14] = {1.0f,  0.92387953f,  0.70710678f,  0.38268343f,
                                     0.0f,  -0.38268343f, -0.70710678f, -0.92387953f,
                                     -1.0f, -0.92387953f, -0.70710678f, -0.38268343f,
                                     0.0f,  0.38268343f};
    phasor half_done[SIDE], x[4];
    unrolled_for (int n = 0; n < 4; n++) {
        unrolled_for (int k = 0; k < 4; k++)
            x[k] = (phasor){vec_load(re + (n + 4 * k) * SIDE), vec_load(im + (n + 4 * k) * SIDE)};
        fft_of_4(x[0], x[1], x[2], x[3], half_done + n, 4);
    }
    unrolled_for (int k = 0; k < 4; k++) {
        phasor *y = half_done + 4 * k;
        unrolled_for (int n = 1; n < 4; n++)
            if (k) y[n] = turned(y[n], vec_all(cosine[n * k]), vec_all(cosine[n * k + 4]));
        fft_of_4(y[0], y[1], y[2], y[3], x, 1);
        unrolled_for (int n = 0; n < 4; n++) {
            vec_store(re + (k + 4 * n) * SIDE, x[n].re);
            vec_store(im + (k + 4 * n) * SIDE, x[n].im);
        }
    }
}

static inline void turn_and_transpose(const rec_spectrum_tables *tables, const float *re,
                                      const float *im, float *out_re, float *out_im) {
    for (int row = 0; row < SIDE; row += WIDTH)
        for (int column = 0; column < SIDE; column += WIDTH) {
            vec block_re[WIDTH], block_im[WIDTH];
            unrolled_for (int k = 0; k < WIDTH; k++) {
                const int i = (row + k) * SIDE + column;
                phasor x =
                    turned((phasor){vec_load(re + i), vec_load(im + i)},
                           vec_load(tables->twiddle_re + i), vec_load(tables->twiddle_im + i));
                block_re[k] = x.re, block_im[k] = x.im;
            }
            vec_store_transposed(out_re + column * SIDE + row, SIDE, block_re);
            vec_store_transposed(out_im + column * SIDE + row, SIDE, block_im);
        }
}

static inline vec windowed(const rec_spectrum_tables *tables, const float *samples, int i) {
    vec sample = vec_load(samples + i), before = vec_load(samples + i - 1);
    return vec_mul(vec_sub_product(sample, before, vec_all(PRE_EMPHASIS)),
                   vec_load(tables->window + i));
}

static inline vec scaled_power(vec re, vec im) {
    return vec_mul(vec_mul_add(re, re, vec_mul(im, im)), vec_all(0.25f / REC_FFT_SIZE));
}

static float power_spectrum(const rec_spectrum_tables *tables, const float *samples, float *power) {
    REC_ALIGNED float even[REC_FFT_HALF], odd[REC_FFT_HALF];
    REC_ALIGNED float re[REC_FFT_HALF + 1], im[REC_FFT_HALF + 1];
    for (int i = 0; i < REC_WINDOW / 2; i += WIDTH) {
        vec first = windowed(tables, samples, 2 * i);
        vec_store_unzipped(even + i, odd + i, first, windowed(tables, samples, 2 * i + WIDTH));
    }
    for (int i = REC_WINDOW / 2; i < REC_FFT_HALF; i++) even[i] = odd[i] = 0.0f;
    for (int column = 0; column < SIDE; column += WIDTH) fft_of_16(even + column, odd + column);
    turn_and_transpose(tables, even, odd, re, im);
    for (int column = 0; column < SIDE; column += WIDTH) fft_of_16(re + column, im + column);

    /* Separate the spectra of the even and the odd samples, and join them, from both ends. */
    re[REC_FFT_HALF] = re[0], im[REC_FFT_HALF] = im[0];
    vec sums = vec_all(0.0f);
    for (int k = 0; k < REC_FFT_HALF / 2; k += WIDTH) {
        const int mirror = REC_FFT_HALF - k - (WIDTH - 1);
        const phasor low = {vec_load(re + k), vec_load(im + k)};
        const phasor high = {vec_reversed(vec_load(re + mirror)),
                             vec_reversed(vec_load(im + mirror))};
        const phasor a = {vec_add(low.re, high.re), vec_sub(low.im, high.im)};
        const phasor b = turned((phasor){vec_add(low.im, high.im), vec_sub(high.re, low.re)},
                                vec_load(tables->split_cos + k), vec_load(tables->split_sin + k));
        vec low_power = scaled_power(vec_add(a.re, b.re), vec_add(a.im, b.im));
        vec high_power = scaled_power(vec_sub(a.re, b.re), vec_sub(a.im, b.im));
        vec_store(power + k, low_power);
        vec_store(power + mirror, vec_reversed(high_power));
        sums = vec_add(sums, vec_add(low_power, high_power));
    }
    const int middle = REC_FFT_HALF / 2;
    power[middle] = (re[middle] * re[middle] + im[middle] * im[middle]) / REC_FFT_SIZE;
    return vec_sum(sums) + power[middle];
}
