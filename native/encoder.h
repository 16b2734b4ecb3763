/* The frame encoder: a causal stack of depthwise-separable residual blocks, 8-bit weights. */
#ifndef REC_ENCODER_H
#define REC_ENCODER_H

#include "kernels.h"

#define REC_MAX_TAPS 16
/* The weights outgrow the caches, so each layer is fetched once for this many steps. */
#define REC_BATCH_STEPS 8

/* api */
typedef struct {
    int stacked_frames, channels, block_count, taps;
    int dimension;                           /* of the output, before its layer was padded */
    const float *input_means, *input_scales; /* one per measure */
    const int32_t *dilations;                /* one per block */
    const float *depthwise;                  /* block_count x taps x channels, oldest tap first */
    const rec_layer *layers;                 /* input, one per block, output */
} rec_encoder_weights;
/* end api */

typedef struct rec_encoder rec_encoder;

/* Borrows the weights for its lifetime. NULL when out of memory. */
rec_encoder *rec_encoder_create(const rec_kernels *kernels, const rec_encoder_weights *weights,
                                int measure_count);
void rec_encoder_destroy(rec_encoder *encoder);
/* Steps after which the past no longer shows in the output. */
int rec_encoder_memory(const rec_encoder *encoder);
void rec_encoder_push(rec_encoder *encoder, const float *measures);
/* Sets the latest stacked frames aside as one more step, and returns how many now wait. Called
   after every second push. At most REC_BATCH_STEPS may wait. */
int rec_encoder_queue(rec_encoder *encoder);
/* Encodes the steps that wait, and returns how many. How they are grouped changes nothing. */
int rec_encoder_run(rec_encoder *encoder, float out[][REC_MAX_LAYER_WIDTH]);

#endif
