/* Diagonal Gaussians and their mixtures. */
#include <math.h>

/* Several Gaussians share each load of the frame, and their sums do not wait for each other. */
static inline void distances(const float *frame, const float *parameters, int count, int stride,
                             vec *sums) {
    const float *next[4];
    unrolled_for (int g = 0; g < count; g++)
        sums[g] = vec_all(0.0f), next[g] = parameters + 2 * g * stride;
    const float *end = frame + stride;
    do {
        vec x[REC_LANES / WIDTH];
        unrolled_for (int k = 0; k < REC_LANES / WIDTH; k++) x[k] = vec_load(frame + k * WIDTH);
        unrolled_for (int g = 0; g < count; g++) {
            unrolled_for (int k = 0; k < REC_LANES / WIDTH; k++) {
                const float *scales = next[g] + k * WIDTH;
                vec error = vec_sub_product(vec_load(scales + REC_LANES), x[k], vec_load(scales));
                sums[g] = vec_mul_add(error, error, sums[g]);
            }
            next[g] += 2 * REC_LANES;
        }
    } while ((frame += REC_LANES) < end);
}

static void gaussians(const float *frame, const float *parameters, const float *log_weights,
                      int count, int stride, float *restrict out) {
    vec sums[4];
    float totals[4];
    for (; count >= 4; count -= 4, parameters += 8 * stride, log_weights += 4, out += 4) {
        distances(frame, parameters, 4, stride, sums);
        vec_four_sums(sums[0], sums[1], sums[2], sums[3], totals);
        for (int g = 0; g < 4; g++) out[g] = log_weights[g] - totals[g];
    }
    if (count >= 2) {
        distances(frame, parameters, 2, stride, sums);
        for (int g = 0; g < 2; g++) out[g] = log_weights[g] - vec_sum(sums[g]);
    }
    if (count % 2) {
        distances(frame, parameters + 2 * (count - 1) * stride, 1, stride, sums);
        out[count - 1] = log_weights[count - 1] - vec_sum(sums[0]);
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
