/* Diagonal Gaussians and their mixtures. */
#include <math.h>

static inline vec add_distance(vec x, const float *scales, int stride, vec sum) {
    vec error = vec_sub_product(vec_load(scales + stride), x, vec_load(scales));
    return vec_mul_add(error, error, sum);
}

static void gaussians(const float *frame, const float *parameters, const float *log_weights,
                      int count, int stride, float *out) {
    int g = 0;
    for (; g + 4 <= count; g += 4, parameters += 8 * stride) {
        vec sums[4];
        REC_UNROLLED for (int k = 0; k < 4; k++) sums[k] = vec_all(0.0f);
        for (int i = 0; i < stride; i += REC_LANES)
            REC_UNROLLED for (int lane = 0; lane < REC_LANES; lane += WIDTH) {
                vec x = vec_load(frame + i + lane);
                REC_UNROLLED for (int k = 0; k < 4; k++)
                    sums[k] = add_distance(x, parameters + 2 * k * stride + i + lane, stride, sums[k]);
            }
        float distances[4];
        vec_four_sums(sums[0], sums[1], sums[2], sums[3], distances);
        for (int k = 0; k < 4; k++) distances[k] = log_weights[g + k] - distances[k];
        for (int k = 0; k < 4; k++) out[g + k] = distances[k];
    }
    for (; g < count; g++, parameters += 2 * stride) {
        vec sum = vec_all(0.0f);
        for (int i = 0; i < stride; i += REC_LANES)
            REC_UNROLLED for (int lane = 0; lane < REC_LANES; lane += WIDTH)
                sum = add_distance(vec_load(frame + i + lane), parameters + i + lane, stride, sum);
        out[g] = log_weights[g] - vec_sum(sum);
    }
}

static float log_sum_exp(const float *values, int count) {
    const float negligible = 17.0f; /* below the precision of the sum */
    const float best = largest(values, count);
    vec sums = vec_all(0.0f);
    int i = 0;
    for (; WIDTH > 1 && i + WIDTH <= count; i += WIDTH)
        sums = vec_add(sums, vec_exp(vec_sub(vec_load(values + i), vec_all(best))));
    float sum = vec_sum(sums);
    for (; i < count; i++)
        if (values[i] >= best - negligible) sum += values[i] < best ? expf(values[i] - best) : 1.0f;
    return sum > 1.0f ? best + logf(sum) : best;
}
