/* The tied states, the search of the word tree and the plain Viterbi search, against brute force.
 */
#include "tests.h"
#include "viterbi.h"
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

/* The best way on from `place` of a word at frame t. Gains are over the filler. */
static double follow(const rec_word_tree *tree, const int *word, int length,
                     float gains[FRAMES][REC_MAX_COMPONENTS], int place, int t) {
    double best = place == length - 1 ? tree->log_step : -INFINITY;
    for (int jump = 0; t + 1 < FRAMES && jump <= 2; jump++)
        if (place + jump < length)
            best = fmax(best, (jump == 2 ? tree->log_skip : tree->log_step) +
                                  follow(tree, word, length, gains, place + jump, t + 1));
    return best + gains[t][word[place]];
}

void test_word_tree_matches_every_path(const rec_kernels *kernels) {
    static const int32_t depths[NODES] = {0, 1, 2, 3, 4, 5, 4, 5, 0, 1, 2, 2, 3, 4, 5};
    for (int round = 0; round < 30; round++) {
        const rec_filler filler = random_filler(kernels);
        int32_t states[NODES], ends[NODES];
        for (int i = 0; i < NODES; i++)
            states[i] = random_below(TIED), ends[i] = depths[i] % 3 == 2 && random_below(4);
        const rec_word_tree tree = {NODES, states, depths, ends, -0.7f, -3.0f};
        const float *frames = random_frames(filler.quiet, FRAMES);
        const float *beside = random_floats(FRAMES, -8.0f, -2.0f);
        float gains[FRAMES][REC_MAX_COMPONENTS];
        double total = 0.0, best = -INFINITY;
        for (int t = 0; t < FRAMES; total += beside[t++]) {
            rec_filler_tied_states(&filler, frames + t * DIMENSION, gains[t]);
            for (int i = 0; i < TIED; i++) gains[t][i] -= beside[t];
        }
        for (int i = 0, word[6]; i < NODES; i++) {
            word[depths[i]] = states[i];
            for (int t = 0; ends[i] && t < FRAMES; t++)
                best = fmax(best, follow(&tree, word, depths[i] + 1, gains, 0, t));
        }
        const double found =
            rec_word_tree_best(&tree, &filler, frames, beside, beside, FRAMES, 1e6f);
        CHECK(found == best || fabs(found - total - best) < 1e-2);
        CHECK(rec_word_tree_best(&tree, &filler, frames, beside, beside, FRAMES, 2.0f) <= found);
    }
}

/* Three states in a row, of which the middle one may be left out. */
void test_viterbi_matches_every_path(const rec_kernels *kernels) {
    static const int32_t columns[] = {2, 0, 1}, firsts[] = {0, 1, 2, 4}, sources[] = {-1, 0, 0, 1};
    (void)kernels;
    for (int round = 0; round < 30; round++) {
        const float *scores = random_floats(3 * FRAMES, -5.0f, 0.0f);
        double best = -INFINITY, on_path = 0.0;
        for (int second = 1; second < FRAMES; second++)
            for (int third = second; third < FRAMES; third++) {
                double sum = 0.0;
                for (int t = 0; t < FRAMES; t++)
                    sum += scores[3 * t + columns[(t >= second) + (t >= third)]];
                best = fmax(best, sum);
            }
        int32_t path[FRAMES];
        CHECK_NEAR(rec_viterbi(scores, FRAMES, 3, columns, firsts, sources, 3, 2, path), best,
                   1e-3);
        for (int t = 0; t < FRAMES; t++) on_path += scores[3 * t + columns[path[t]]];
        CHECK_NEAR(on_path, best, 1e-3);
        CHECK(rec_viterbi(scores, 1, 3, columns, firsts, sources, 3, 2, path) == -INFINITY);
    }
}
