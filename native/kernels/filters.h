/* What is done to samples and to their spectrum, apart from the FFT. */

#define DC_POLE 0.995f /* a 13 Hz high-pass */
#define FULL_SCALE 32768.0f
#define LARGEST_SAMPLE 1e4f

static void remove_offset(float *hop, float *out) {
    REC_ALIGNED float padded_steps[REC_LANES + REC_HOP];
    float *steps = padded_steps + REC_LANES;
    for (int i = 0; i < REC_HOP; i += WIDTH) {
        vec samples = vec_within(vec_load(hop + i), vec_all(LARGEST_SAMPLE));
        vec_store(hop + i, vec_mul(samples, vec_all(FULL_SCALE)));
    }
    for (int i = 1 - WIDTH; i < 0; i++) steps[i] = hop[i] - hop[i - 1];
    for (int i = 0; i < REC_HOP; i += WIDTH)
        vec_store(steps + i, vec_sub(vec_load(hop + i), vec_load(hop + i - 1)));

    /* y[i] = step[i] + pole * y[i - 1], put into itself until it reaches back a whole vector. */
    float poles[WIDTH + 1] = {1.0f};
    unrolled_for (int k = 0; k < WIDTH; k++) poles[k + 1] = poles[k] * DC_POLE;
    vec y = vec_load(out - WIDTH);
    if (vec_largest(vec_abs(y)) < 1e-6f) y = vec_all(0.0f); /* denormals are slow */
    for (int i = 0; i < REC_HOP; i += WIDTH) {
        vec recent = vec_load(steps + i);
        unrolled_for (int k = 1; k < WIDTH; k++)
            recent = vec_mul_add(vec_load(steps + i - k), vec_all(poles[k]), recent);
        y = vec_mul_add(y, vec_all(poles[WIDTH]), recent);
        vec_store(out + i, y);
    }
}

static void band_powers(const rec_four_bands *filters, int count, const float *power, float floor,
                        float *bands, float *log_bands) {
    for (int band = 0; band < count; band += 4, filters++) {
        vec sums[4];
        unrolled_for (int k = 0; k < 4; k++) sums[k] = vec_all(0.0f);
        for (int i = 0; i < filters->width; i += WIDTH)
            unrolled_for (int k = 0; k < 4; k++)
                sums[k] = vec_mul_add(vec_load(filters->weights[k] + i),
                                      vec_load(power + filters->first[k] + i), sums[k]);
        vec_four_sums(sums[0], sums[1], sums[2], sums[3], bands + band);
    }
    for (int i = 0; i < count; i += WIDTH) {
        vec floored = vec_max(vec_load(bands + i), vec_all(floor));
        vec_store(bands + i, floored);
        vec_store(log_bands + i, vec_log(floored));
    }
}

static void sums_of_four(const float *samples, int out_count, float *out) {
    for (int i = 0; i < out_count; i += WIDTH, samples += 4 * WIDTH) {
        vec first = vec_pair_sums(vec_load(samples), vec_load(samples + WIDTH));
        vec second = vec_pair_sums(vec_load(samples + 2 * WIDTH), vec_load(samples + 3 * WIDTH));
        vec_store(out + i, vec_pair_sums(first, second));
    }
}

static void correlate(const float *signal, const float *pattern, int count, float *out) {
    enum { VECTORS = 7 }; /* sums at a time; REC_LAGS is a multiple of this many vectors */
    for (int lag = 0; lag < REC_LAGS; lag += VECTORS * WIDTH) {
        vec sums[VECTORS];
        unrolled_for (int k = 0; k < VECTORS; k++) sums[k] = vec_all(0.0f);
        for (int i = 0; i < count; i++) {
            vec weight = vec_all(pattern[i]);
            unrolled_for (int k = 0; k < VECTORS; k++)
                sums[k] = vec_mul_add(vec_load(signal + lag + i + k * WIDTH), weight, sums[k]);
        }
        unrolled_for (int k = 0; k < VECTORS; k++) vec_store(out + lag + k * WIDTH, sums[k]);
    }
}
