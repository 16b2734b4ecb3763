/* The float kernels, written once. The including file first defines WIDTH, the type `vec`,
   the vec_* operations and `byte_dots`. */

static float dot(const float *a, const float *b, int count) {
    vec sum = vec_all(0.0f);
    for (int i = 0; i < count; i += WIDTH) sum = vec_mul_add(vec_load(a + i), vec_load(b + i), sum);
    return vec_sum(sum);
}

static void dots(const float *matrix, int row_step, int rows, const float *vector, int count,
                 float *out) {
    int row = 0;
    /* Four rows share each load of the vector, and their sums do not wait for each other. */
    for (; row + 4 <= rows; row += 4) {
        const float *first = matrix + row * row_step;
        vec a = vec_all(0.0f), b = a, c = a, d = a;
        for (int i = 0; i < count; i += WIDTH) {
            vec x = vec_load(vector + i);
            a = vec_mul_add(vec_load(first + i), x, a);
            b = vec_mul_add(vec_load(first + row_step + i), x, b);
            c = vec_mul_add(vec_load(first + 2 * row_step + i), x, c);
            d = vec_mul_add(vec_load(first + 3 * row_step + i), x, d);
        }
        vec_four_sums(a, b, c, d, out + row);
    }
    for (; row < rows; row++) out[row] = dot(matrix + row * row_step, vector, count);
}

static inline vec add_distance(vec x, const float *scales, int stride, vec sum) {
    vec error = vec_mul_sub(x, vec_load(scales), vec_load(scales + stride));
    return vec_mul_add(error, error, sum);
}

static void gaussians(const float *frame, const float *parameters, const float *log_weights,
                      int count, int stride, float *out) {
    int g = 0;
    for (; g + 4 <= count; g += 4, parameters += 8 * stride) {
        vec a = vec_all(0.0f), b = a, c = a, d = a;
        for (int i = 0; i < stride; i += WIDTH) {
            vec x = vec_load(frame + i);
            a = add_distance(x, parameters + i, stride, a);
            b = add_distance(x, parameters + 2 * stride + i, stride, b);
            c = add_distance(x, parameters + 4 * stride + i, stride, c);
            d = add_distance(x, parameters + 6 * stride + i, stride, d);
        }
        float sums[4];
        vec_four_sums(a, b, c, d, sums);
        for (int k = 0; k < 4; k++) out[g + k] = log_weights[g + k] - sums[k];
    }
    for (; g < count; g++, parameters += 2 * stride) {
        vec sum = vec_all(0.0f);
        for (int i = 0; i < stride; i += WIDTH)
            sum = add_distance(vec_load(frame + i), parameters + i, stride, sum);
        out[g] = log_weights[g] - vec_sum(sum);
    }
}

static void multiply_add(const float *a, const float *b, int count, float *out) {
    for (int i = 0; i < count; i += WIDTH)
        vec_store(out + i, vec_mul_add(vec_load(a + i), vec_load(b + i), vec_load(out + i)));
}

static void add_rectified(const float *a, int count, float *out) {
    for (int i = 0; i < count; i += WIDTH)
        vec_store(out + i, vec_add(vec_load(out + i), vec_max(vec_load(a + i), vec_all(0.0f))));
}

static float quantise(const float *values, int count, int16_t *out) {
    const float levels = 16383.0f;
    vec peaks = vec_all(1e-6f);
    for (int i = 0; i < count; i += WIDTH) peaks = vec_max(peaks, vec_abs(vec_load(values + i)));
    float lanes[WIDTH], peak = 0.0f;
    vec_store(lanes, peaks);
    for (int i = 0; i < WIDTH; i++) peak = lanes[i] > peak ? lanes[i] : peak;
    vec scale = vec_all(levels / peak);
    for (int i = 0; i < count; i += WIDTH)
        vec_store_rounded(out + i, vec_mul(vec_load(values + i), scale));
    return peak / levels;
}

static void fft_columns(float *real, float *imaginary) {
    /* cos(k pi / 8); the sine is the same table four places on, with the FFT's minus sign. */
    static const float cosine[12] = {1.0f,  0.92387953f,  0.70710678f,  0.38268343f,
                                     0.0f,  -0.38268343f, -0.70710678f, -0.92387953f,
                                     -1.0f, -0.92387953f, -0.70710678f, -0.38268343f};
    for (int half = REC_FFT_SIDE / 2, turn = 1; half > 0; half /= 2, turn *= 2)
        for (int k = 0; k < half; k++) {
            vec twiddle_re = vec_all(cosine[k * turn]), twiddle_im = vec_all(cosine[k * turn + 4]);
            for (int row = k; row < REC_FFT_SIDE; row += 2 * half)
                for (int column = 0; column < REC_FFT_SIDE; column += WIDTH) {
                    int top = row * REC_FFT_SIDE + column, bottom = top + half * REC_FFT_SIDE;
                    vec top_re = vec_load(real + top), top_im = vec_load(imaginary + top);
                    vec low_re = vec_load(real + bottom), low_im = vec_load(imaginary + bottom);
                    vec re = vec_sub(top_re, low_re), im = vec_sub(top_im, low_im);
                    vec_store(real + top, vec_add(top_re, low_re));
                    vec_store(imaginary + top, vec_add(top_im, low_im));
                    vec_store(real + bottom, vec_mul_sub(re, twiddle_re, vec_mul(im, twiddle_im)));
                    vec_store(imaginary + bottom,
                              vec_mul_add(re, twiddle_im, vec_mul(im, twiddle_re)));
                }
        }
}

#define KERNEL_TABLE(name) \
    {name, dot, dots, gaussians, multiply_add, add_rectified, quantise, byte_dots, fft_columns}
