/* Made-up models with random parameters. Their memory goes with release_all. */
#ifndef MODELS_H
#define MODELS_H

#include "check.h"
#include "front_end.h"
#include "hmm.h"

/* `weights` is rows x columns. */
rec_layer packed_layer(const int8_t *weights, int rows, int columns);
rec_encoder_weights *random_encoder(int measure_count, int stacked_frames, int channels,
                                    int block_count, int taps, int dimension);
/* Triangular mel filters, and as many cepstra as bands. */
rec_front_end_settings *cepstral_settings(int band_count, int with_voicing);
void add_encoder(rec_front_end_settings *settings, const rec_encoder_weights *encoder);
/* A chain in which each state may stay or move on, or else a model with every transition. */
rec_hmm *random_hmm(const rec_kernels *kernels, int kind, int state_count, int component_count,
                    int dimension, int is_chain);
float *random_frames(const rec_hmm *hmm, int frame_count);
/* A gliding buzz in noise. */
float *random_sound(int sample_count);

#endif
