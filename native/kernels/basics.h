/* Sums and products of arrays. */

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

static float total(const float *values, int count) {
    vec sums = vec_all(0.0f);
    int i = 0;
    for (; i + WIDTH <= count; i += WIDTH) sums = vec_add(sums, vec_load(values + i));
    float sum = vec_sum(sums);
    for (; i < count; i++) sum += values[i];
    return sum;
}

static float largest(const float *values, int count) {
    vec peaks = vec_all(values[0]);
    int i = 0;
    /* Only one comparison in four has to wait for the last. */
    for (; i + 4 * WIDTH <= count; i += 4 * WIDTH) {
        const vec first = vec_max(vec_load(values + i), vec_load(values + i + WIDTH));
        const vec second =
            vec_max(vec_load(values + i + 2 * WIDTH), vec_load(values + i + 3 * WIDTH));
        peaks = vec_max(peaks, vec_max(first, second));
    }
    for (; i + WIDTH <= count; i += WIDTH) peaks = vec_max(peaks, vec_load(values + i));
    float peak = vec_largest(peaks);
    for (; i < count; i++) peak = values[i] > peak ? values[i] : peak;
    return peak;
}
