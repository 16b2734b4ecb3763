/* A hidden Markov model as the scorer sees it, and its emission densities. */
#ifndef REC_HMM_H
#define REC_HMM_H

#include <math.h>

#include "kernels.h"

#define REC_MAX_STATES 768
#define REC_MAX_COMPONENTS 1280

/* api */
enum { REC_DIAGONAL, REC_FULL, REC_DISCRETE };

/* Every array is borrowed, and the caller has checked every size and index. */
typedef struct {
    const rec_kernels *kernels;
    int kind, state_count, density_count;
    int component_count; /* Gaussians in a density, or codewords */
    int dimension, stride;
    /* Per Gaussian. Diagonal: see kernels.h. Full: `dimension` rows of a whitening matrix, then
       the whitened mean, each `stride` long. Unused for discrete emissions. */
    const float *gaussians;
    /* density_count x component_count: weight and normalisation, or codeword probability */
    const float *log_weights;
    const int32_t *state_density;
    const int32_t *density_rows; /* NULL, or where each density lies in arrays that words share */
    const float *log_entry, *log_exit;
    /* The transitions into state s are transition_first[s] to transition_first[s + 1]. */
    const int32_t *transition_first, *transition_source;
    const float *transition_log_probability;
} rec_hmm;

/* Writes frame_count x density_count log-likelihoods. */
void rec_hmm_emissions(const rec_hmm *hmm, const float *frames, int frame_count, float *out);
/* end api */

/* Writes the weighted log-likelihood of each Gaussian of a density. */
void rec_hmm_components(const rec_hmm *hmm, int density, const float *frame, float *out);
float rec_hmm_density(const rec_hmm *hmm, int density, const float *frame);

static inline int rec_hmm_codeword(const rec_hmm *hmm, const float *frame) {
    return frame[0] >= 0.0f && frame[0] < (float)hmm->component_count ? (int)frame[0] : 0;
}

/* A term this far under another is lost in a float's precision. */
#define REC_NEGLIGIBLE_LOG 17.0f

static inline double rec_log_add(double a, double b) {
    double high = a > b ? a : b, low = a > b ? b : a;
    if (!(low > high - REC_NEGLIGIBLE_LOG)) return high; /* also when both are impossible */
    return high + (double)logf(1.0f + expf((float)(low - high)));
}

#endif
