/* Runs 20 ms through each stage, on made-up parameters of given sizes, for arm_instructions.py. */
#include <stdlib.h>
#include <string.h>

#include "models.h"

enum { PORTABLE = 1, BANDS, STACKED, CHANNELS, BLOCKS, TAPS, DIMENSION, GAUSSIANS, ARGUMENT_END };
enum { SAMPLES = 2 * REC_HOP };

/* Instructions are counted from one call of this to the next. */
__attribute__((noinline)) void count_mark(void) { __asm__ volatile("" ::: "memory"); }

int main(int argc, char **argv) {
    int size[ARGUMENT_END];
    if (argc != ARGUMENT_END) return 2;
    for (int i = PORTABLE; i < argc; i++) size[i] = atoi(argv[i]);
    const rec_kernels *kernels = rec_kernels_select(size[PORTABLE]);
    if (!size[PORTABLE] && strcmp(rec_kernels_name(kernels), "neon")) return 1;

    const int measure_count = size[BANDS] + 3;
    const rec_encoder_weights *weights = random_encoder(
        measure_count, size[STACKED], size[CHANNELS], size[BLOCKS], size[TAPS], size[DIMENSION]);
    const rec_front_end_settings *settings = cepstral_settings(size[BANDS], 1);
    const rec_hmm *filler =
        random_hmm(kernels, REC_DIAGONAL, 1, size[GAUSSIANS], size[DIMENSION], 1);
    const float *sound = random_sound(SAMPLES), *frame = random_frames(filler, 1);
    float *measures = NEW(float, 2 * settings->stride), *encoded = NEW(float, REC_MAX_STRIDE);
    rec_front_end *cepstra = rec_front_end_create(kernels, settings);
    rec_encoder *encoder = rec_encoder_create(kernels, weights, measure_count);

    count_mark();
    rec_front_end_process(cepstra, sound, SAMPLES, measures);
    count_mark();
    rec_encoder_push(encoder, measures);
    rec_encoder_push(encoder, measures + settings->stride);
    rec_encoder_step(encoder, encoded);
    count_mark();
    rec_hmm_density(filler, 0, frame);
    count_mark();
    return 0;
}
