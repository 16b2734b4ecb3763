/* Runs 20 ms through each stage, on made-up parameters, for arm_instructions.py. The argument names
   the set of kernels, which is the portable one or this processor's best. */
#include <string.h>

#include "models.h"

/* The sizes of the English model. */
enum { BANDS = 40, STACKED = 4, CHANNELS = 256, BLOCKS = 14, TAPS = 5, DIMENSION = 96 };
enum { PHONE_STATES = 880, SAMPLES = 2 * REC_HOP };

/* Instructions are counted from one call of this to the next. */
__attribute__((noinline)) void count_mark(void) { __asm__ volatile("" ::: "memory"); }

/* The weights are zero: they do not change a count, and qemu would log the making of each one. */
static rec_layer blank_layer(int rows, int columns) {
    rows = rec_padded(rows, REC_TILE_ROWS), columns = rec_padded(columns, 16);
    return (rec_layer){rows, columns, NEW(int16_t, rows / 2 * columns), NEW(float, rows),
                       random_floats(rows, -1.0f, 1.0f)};
}

static const rec_encoder_weights *blank_encoder(int measure_count) {
    rec_encoder_weights *encoder = random_encoder(measure_count, 1, 0, BLOCKS, TAPS, 0);
    rec_layer *layers = NEW(rec_layer, BLOCKS + 2);
    layers[0] = blank_layer(CHANNELS, STACKED * measure_count);
    for (int block = 0; block < BLOCKS; block++)
        layers[1 + block] = blank_layer(CHANNELS, CHANNELS);
    layers[1 + BLOCKS] = blank_layer(DIMENSION, CHANNELS);
    encoder->stacked_frames = STACKED, encoder->channels = CHANNELS, encoder->dimension = DIMENSION;
    encoder->depthwise = random_floats(BLOCKS * TAPS * CHANNELS, -0.5f, 0.5f);
    encoder->layers = layers;
    return encoder;
}

int main(int argc, char **argv) {
    if (argc != 2) return 2;
    const rec_kernels *kernels = rec_kernels_select(!strcmp(argv[1], "portable"));
    if (strcmp(rec_kernels_name(kernels), argv[1])) return 1;

    const int measure_count = BANDS + 3;
    const rec_encoder_weights *weights = blank_encoder(measure_count);
    const rec_front_end_settings *settings = cepstral_settings(BANDS, 1);
    const rec_layer states = blank_layer(PHONE_STATES, DIMENSION);
    const float *sound = random_sound(SAMPLES);
    float *measures = NEW(float, 2 * settings->stride), encoded[1][REC_MAX_LAYER_WIDTH];
    float *scores = NEW(float, states.rows);
    /* As in speech, a few states are likely and nearly all are negligible. */
    float *typical_scores = random_floats(PHONE_STATES, -60.0f, -20.0f);
    for (int i = 0; i < 20; i++) typical_scores[random_below(PHONE_STATES)] = random_between(-9, 0);
    rec_front_end *cepstra = rec_front_end_create(kernels, settings);
    rec_encoder *encoder = rec_encoder_create(kernels, weights, measure_count);

    count_mark();
    rec_front_end_process(cepstra, sound, SAMPLES, measures);
    count_mark();
    rec_encoder_push(encoder, measures);
    rec_encoder_push(encoder, measures + settings->stride);
    rec_encoder_queue(encoder);
    rec_encoder_run(encoder, encoded);
    count_mark();
    kernels->layer(&states, encoded[0], NULL, scores);
    count_mark();
    kernels->log_sum_exp(typical_scores, PHONE_STATES);
    count_mark();
    return 0;
}
