/* The tied states and the search of the word tree, against brute force. */
#include "tests.h"
#include "word_tree.h"

enum { TIED = 40, ROWS = 64, DIMENSION = 16, FRAMES = 9, NODES = 15 };

static rec_filler random_filler(const rec_kernels *kernels) {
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

/* The best way on from `place` of a word at frame t, of those whose score never falls to `floor`.
   Gains are over the filler. */
static double follow(const rec_word_tree *tree, const int *word, int length,
                     float gains[FRAMES][REC_MAX_COMPONENTS], int place, int t, double score,
                     double floor) {
    if ((score += gains[t][word[place]]) <= floor) return -INFINITY;
    double best = place == length - 1 ? score + tree->log_step : -INFINITY;
    for (int jump = 0; t + 1 < FRAMES && jump <= 2; jump++)
        if (place + jump < length)
            best = fmax(best, follow(tree, word, length, gains, place + jump, t + 1,
                                     score + (jump == 2 ? tree->log_skip : tree->log_step), floor));
    return best;
}

void test_word_tree_matches_every_path(const rec_kernels *kernels) {
    static const int32_t depths[NODES] = {0, 1, 2, 3, 4, 5, 4, 5, 0, 1, 2, 2, 3, 4, 5};
    for (int round = 0; round < 300; round++) {
        const rec_filler filler = random_filler(kernels);
        int32_t states[NODES], ends[NODES];
        for (int i = 0; i < NODES; i++)
            states[i] = random_below(TIED), ends[i] = depths[i] % 3 == 2 && random_below(4);
        const rec_word_tree tree = {NODES, states, depths, ends, -0.7f, -3.0f};
        const float *frames = random_frames(filler.quiet, FRAMES);
        const float *beside = random_floats(FRAMES, -5.0f, -2.0f);
        float gains[FRAMES][REC_MAX_COMPONENTS];
        double total = 0.0, best = -INFINITY;
        const float floor = round % 2 ? -1.0f : -500.0f;
        for (int t = 0; t < FRAMES; total += beside[t++]) {
            rec_filler_tied_states(&filler, frames + t * DIMENSION, gains[t]);
            for (int i = 0; i < TIED; i++) gains[t][i] -= beside[t];
        }
        for (int i = 0, word[6]; i < NODES; i++) {
            word[depths[i]] = states[i];
            for (int t = 0; ends[i] && t < FRAMES; t++)
                best = fmax(best, follow(&tree, word, depths[i] + 1, gains, 0, t, 0.0, floor));
        }
        /* A known path that leads by 1000 throughout puts the beam's edge at the floor. */
        float own[FRAMES];
        for (int t = 0; t < FRAMES; t++) own[t] = beside[t] - tree.log_step + (t ? 0.0f : 1000.0f);
        const double found =
            rec_word_tree_best(&tree, &filler, frames, beside, own, FRAMES, 1000.0f - floor);
        CHECK(found == best || fabs(found - total - best) < 1e-2);
    }
}
