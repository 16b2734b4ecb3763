#include "hmm.h"

#include <stddef.h>

#include "front_end.h"

void rec_hmm_components(const rec_hmm *hmm, int density, const float *frame, float *out) {
    const int count = hmm->component_count, stride = hmm->stride;
    if (hmm->density_rows) density = hmm->density_rows[density];
    const size_t first = (size_t)density * (size_t)count;
    const float *log_weights = hmm->log_weights + first;
    if (hmm->kind == REC_DIAGONAL) {
        hmm->kernels->gaussians(frame, hmm->gaussians + first * 2 * (size_t)stride, log_weights,
                                count, stride, out);
        return;
    }
    for (int g = 0; g < count; g++) {
        const float *matrix =
            hmm->gaussians + (first + (size_t)g) * (size_t)((hmm->dimension + 1) * stride);
        const float *mean = matrix + hmm->dimension * stride;
        float error[REC_MAX_STRIDE];
        hmm->kernels->dots(matrix, stride, hmm->dimension, frame, stride, error);
        for (int i = 0; i < stride; i++) error[i] = i < hmm->dimension ? error[i] - mean[i] : 0.0f;
        out[g] = log_weights[g] - hmm->kernels->dot(error, error, stride);
    }
}

float rec_hmm_density(const rec_hmm *hmm, int density, const float *frame) {
    const int count = hmm->component_count;
    if (hmm->kind == REC_DISCRETE)
        return hmm->log_weights[density * count + rec_hmm_codeword(hmm, frame)];
    REC_ALIGNED float scores[REC_MAX_COMPONENTS];
    rec_hmm_components(hmm, density, frame, scores);
    if (count <= 2) return count == 1 ? scores[0] : (float)rec_log_add(scores[0], scores[1]);
    const int padded = rec_padded(count, REC_LANES); /* a whole vector is quicker than a part */
    for (int g = count; g < padded; g++) scores[g] = -INFINITY;
    return hmm->kernels->log_sum_exp(scores, padded);
}

void rec_hmm_emissions(const rec_hmm *hmm, const float *frames, int frame_count, float *out) {
    for (int t = 0; t < frame_count; t++, frames += hmm->stride)
        for (int density = 0; density < hmm->density_count; density++)
            *out++ = rec_hmm_density(hmm, density, frames);
}
