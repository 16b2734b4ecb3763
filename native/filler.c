#include "filler.h"

#include <stddef.h>

void rec_filler_tied_states(const rec_filler *filler, const float *frame, float *out) {
    const rec_kernels *kernels = filler->quiet->kernels;
    const float half_square = 0.5f * kernels->dot(frame, frame, filler->quiet->stride);
    kernels->layer(filler->tied_states, frame, NULL, out);
    for (int i = 0, rows = filler->tied_states->rows; i < rows; i++) out[i] -= half_square;
}

float rec_filler_speech(const rec_filler *filler, const float *frame, float *tied_scores) {
    if (!filler->tied_states) return rec_hmm_density(filler->speech, 0, frame);
    rec_filler_tied_states(filler, frame, tied_scores);
    return filler->quiet->kernels->log_sum_exp(tied_scores, filler->tied_count) -
           logf((float)filler->tied_count);
}
