#include "filler.h"

#include <stddef.h>

void rec_filler_tied_states(const rec_filler *filler, const float *frame, float *out) {
    const rec_kernels *kernels = filler->speech->kernels;
    const float half_square = 0.5f * kernels->dot(frame, frame, filler->speech->stride);
    kernels->layer(filler->tied_states, frame, NULL, out);
    for (int i = 0, rows = filler->tied_states->rows; i < rows; i++) out[i] -= half_square;
}

float rec_filler_speech(const rec_filler *filler, const float *frame, float *tied_scores) {
    const rec_hmm *speech = filler->speech;
    if (!filler->tied_states) return rec_hmm_density(speech, 0, frame);
    rec_filler_tied_states(filler, frame, tied_scores);
    return speech->kernels->log_sum_exp(tied_scores, speech->component_count) -
           logf((float)speech->component_count);
}
