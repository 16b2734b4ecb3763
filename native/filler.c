#include "filler.h"

#include <stddef.h>

float rec_filler_speech(const rec_filler *filler, const float *frame, float *tied_scores) {
    if (!filler->tied_states) return rec_hmm_density(filler->speech, 0, frame);
    const rec_kernels *kernels = filler->quiet->kernels;
    const float half_square = 0.5f * kernels->dot(frame, frame, filler->quiet->stride);
    kernels->layer(filler->tied_states, frame, NULL, tied_scores);
    for (int i = 0, rows = filler->tied_states->rows; i < rows; i++) tied_scores[i] -= half_square;
    return kernels->log_sum_exp(tied_scores, filler->tied_count) - logf((float)filler->tied_count);
}
