/* Samples to feature frames: MFCCs, then deltas or the encoder, then perhaps a codebook. */
#ifndef REC_FRONT_END_H
#define REC_FRONT_END_H

#include "encoder.h"

#define REC_MAX_STRIDE 256

/* api */
typedef struct {
    int band_count, mfcc_count, with_voicing, with_deltas;
    const float *filters;               /* band_count x 257 */
    const rec_encoder_weights *encoder; /* or NULL */
    int codeword_count;                 /* 0 for none; else a frame is its codeword's index */
    const float *codewords;             /* laid out as Gaussians, see kernels.h */
    int stride;                         /* floats in a frame, padded with zeros */
} rec_front_end_settings;

typedef struct rec_front_end rec_front_end;

/* Borrows the settings for its lifetime. NULL when out of memory. */
rec_front_end *rec_front_end_create(const rec_kernels *kernels,
                                    const rec_front_end_settings *settings);
void rec_front_end_destroy(rec_front_end *front_end);
/* Takes all the samples and returns the frames written: at most count / 160 + 1. */
int rec_front_end_process(rec_front_end *front_end, const float *samples, int count, float *frames);
/* end api */

#endif
