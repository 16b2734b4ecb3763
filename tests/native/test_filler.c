/* The tied states. */
#include "tests.h"
#include "trellis.h"

enum { TIED = 40, ROWS = 64, DIMENSION = 16 };

rec_filler random_filler(const rec_kernels *kernels) {
    int8_t *weights = NEW(int8_t, ROWS * DIMENSION);
    for (int i = 0; i < ROWS * DIMENSION; i++) weights[i] = (int8_t)(random_below(255) - 127);
    rec_layer *layer = NEW(rec_layer, 1);
    *layer = packed_layer(weights, ROWS, DIMENSION);
    layer->scales = random_floats(ROWS, 0.005f, 0.01f), layer->biases = random_floats(ROWS, -2, 0);
    return (rec_filler){.quiet = random_hmm(kernels, REC_DIAGONAL, 1, 1, DIMENSION, 1),
                        .tied_states = layer,
                        .tied_count = TIED};
}

void test_speech_is_the_mean_of_the_tied_states(const rec_kernels *kernels) {
    const rec_filler filler = random_filler(kernels);
    float scores[REC_MAX_COMPONENTS];
    const float speech = rec_filler_speech(&filler, random_frames(filler.quiet, 1), scores);
    double sum = 0.0;
    for (int i = 0; i < TIED; i++) sum += exp(scores[i]);
    CHECK_NEAR(speech, log(sum / TIED), 1e-3);
}

void test_rivals_share_the_tied_states(const rec_kernels *kernels) {
    enum { WORDS = 3, FRAMES = 5 };
    const rec_filler filler = random_filler(kernels);
    const float *frames = random_frames(filler.quiet, FRAMES),
                *beside = random_floats(FRAMES, -900, -800);
    const int32_t tied_states[WORDS] = {TIED - 1, -1, 3};
    const rec_hmm *hmms[WORDS];
    for (int i = 0; i < WORDS; i++) hmms[i] = random_hmm(kernels, REC_DIAGONAL, 1, 1, DIMENSION, 1);
    for (int likeliest = 0; likeliest < WORDS; likeliest++) {
        double own[WORDS], shared[WORDS];
        CHECK(rec_trellis_rivals(hmms, WORDS, likeliest, NULL, NULL, frames, beside, FRAMES, 0,
                                 INFINITY, own));
        CHECK(rec_trellis_rivals(hmms, WORDS, likeliest, &filler, tied_states, frames, beside,
                                 FRAMES, 0, INFINITY, shared));
        for (int t = 0; t < FRAMES; t++) {
            float scores[ROWS];
            const float *frame = frames + t * DIMENSION;
            rec_filler_speech(&filler, frame, scores);
            for (int i = 0; i < WORDS; i += 2)
                own[i] += scores[tied_states[i]] - rec_hmm_density(hmms[i], 0, frame);
        }
        for (int i = 0; i < WORDS; i++) CHECK_NEAR(shared[i], own[i], 1e-2);
    }
}
