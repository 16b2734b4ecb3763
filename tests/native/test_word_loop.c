/* The loop over common words. */
#include "tests.h"
#include "word_loop.h"

enum { WORDS = 6, MOST_STATES = 4, FRAMES = 7, STATES = 5 };
#define SKIP_COST 0.7f

typedef struct {
    int16_t states[WORDS * MOST_STATES];
    int32_t ends[WORDS];
    float *costs, emissions[FRAMES][REC_MAX_COMPONENTS];
    int banned;
} problem;

/* The best of all ways on from frame t, when the frame before was in `place`, or between words. */
static float best_rest(const problem *p, int t, int word, int place) {
    if (t == FRAMES) return 0.0f;
    float best = -INFINITY;
    for (int step = 0; word >= 0 && step < 3 && place + step < p->ends[word]; step++)
        best = fmaxf(best, p->emissions[t][p->states[place + step]] - SKIP_COST * (step == 2) +
                               best_rest(p, t + 1, word, place + step));
    if (word >= 0 && (place + 1 < p->ends[word] || word == p->banned)) return best;
    best = fmaxf(best, best_rest(p, t + 1, -1, 0));
    for (int next = 0, first = 0; next < WORDS; first = p->ends[next++])
        best = fmaxf(best, p->emissions[t][p->states[first]] - p->costs[next] +
                               best_rest(p, t + 1, next, first));
    return best;
}

void test_word_loop_matches_every_path(const rec_kernels *kernels) {
    for (int round = 0; round < 10; round++) {
        const rec_filler filler = random_filler(kernels);
        const float *frames = random_frames(filler.quiet, FRAMES);
        float quiet[FRAMES];
        problem *p = NEW(problem, 1);
        p->costs = random_floats(WORDS, 0.2f, 2.0f), p->banned = random_below(WORDS);
        for (int word = 0, end = 0; word < WORDS; p->ends[word++] = end) {
            for (int count = 1 + random_below(MOST_STATES - 1); count--;)
                p->states[end++] = (int16_t)random_below(2);
            p->states[end++] = (int16_t)(STATES + word); /* so that no two sound the same */
        }
        for (int t = 0; t < FRAMES; t++) {
            quiet[t] =
                rec_filler_speech(&filler, frames + t * filler.quiet->stride, p->emissions[t]) - 2;
            for (int i = 0; i < filler.tied_count; i++) p->emissions[t][i] -= quiet[t];
        }
        rec_word_loop *loop = rec_word_loop_create(&filler, p->states, p->ends, p->costs, WORDS,
                                                   SKIP_COST, 1e4f, 1000);
        rec_boundary boundaries[FRAMES + 1];
        rec_own_word own = {0, FRAMES, -3.0f, 0.0f};
        const float best = best_rest(p, 0, -1, 0);
        const int32_t banned = p->banned;
        CHECK_NEAR(
            rec_word_loop_search(loop, frames, quiet, FRAMES, &banned, 1, &own, 1, boundaries),
            best, 1e-3);
        CHECK_NEAR(own.margin, -3.0f - best, 1e-3);
        CHECK(rec_word_loop_find(loop, p->states, p->ends[0]) == 0);
        CHECK(rec_word_loop_find(loop, p->states, p->ends[0] - 1) == -1);
        rec_word_loop_destroy(loop);

        loop =
            rec_word_loop_create(&filler, p->states, p->ends, p->costs, WORDS, SKIP_COST, 5.0f, 2);
        CHECK(rec_word_loop_search(loop, frames, quiet, FRAMES, &banned, 1, NULL, 0, boundaries) <=
              best + 1e-3f);
        rec_word_loop_destroy(loop);
    }
}
