#include <stdlib.h>

#include "counts.h"
#include "history.h"
#include "tests.h"
#include "trellis.h"

enum { STATES = 3, FRAMES = 5, COMPONENTS = 9 };

typedef struct {
    const rec_hmm *hmm;
    const float *frames, *filler_scores;
    double sum, best;
} walk;

static double edge_sum(const walk *paths, int first, int end) {
    double sum = 0.0;
    for (int t = first; t < end; t++)
        sum += paths->filler_scores ? paths->filler_scores[t] : -INFINITY;
    return sum;
}

static void follow(walk *paths, int state, int t, double score) {
    const rec_hmm *hmm = paths->hmm;
    score += rec_hmm_density(hmm, state, paths->frames + t * hmm->stride);
    const double ended = score + hmm->log_exit[state] + edge_sum(paths, t + 1, FRAMES);
    paths->sum += exp(ended);
    paths->best = fmax(paths->best, ended);
    for (int next = 0; t + 1 < FRAMES && next < STATES; next++)
        for (int transition = hmm->transition_first[next];
             transition < hmm->transition_first[next + 1]; transition++)
            if (hmm->transition_source[transition] == state)
                follow(paths, next, t + 1, score + hmm->transition_log_probability[transition]);
}

/* The twelve cases: three kinds of emission, chains or not, a filler or not. */
static walk every_path(const rec_kernels *kernels, int which) {
    const int kind = which % 3, dimension = kind == REC_DISCRETE ? 1 : 11;
    walk paths = {random_hmm(kernels, kind, STATES, COMPONENTS, dimension, which / 3 % 2),
                  .best = -INFINITY};
    paths.frames = random_frames(paths.hmm, FRAMES);
    paths.filler_scores = which / 6 ? random_floats(FRAMES, -8.0f, -2.0f) : NULL;
    for (int t = 0; t < FRAMES; t++)
        for (int s = 0; s < STATES; s++)
            follow(&paths, s, t, paths.hmm->log_entry[s] + edge_sum(&paths, 0, t));
    return paths;
}

static double score(const walk *paths, int32_t end, int forward) {
    const int32_t first = 0;
    double out = NAN;
    CHECK(rec_trellis_scores(&paths->hmm, 1, paths->frames, paths->filler_scores, FRAMES, &first,
                             &end, 1, forward, INFINITY, &out));
    return out;
}

static rec_counts new_counts(const rec_hmm *hmm) {
    const int means = STATES * COMPONENTS * hmm->dimension;
    const int squares = hmm->kind == REC_FULL ? means * hmm->dimension : means;
    return (rec_counts){NEW(double, STATES),          NEW(double, STATES),
                        NEW(double, STATES * STATES), NEW(double, STATES * COMPONENTS),
                        NEW(double, means),           NEW(double, squares)};
}

static double sum_of(const double *values, int count) {
    return count ? *values + sum_of(values + 1, count - 1) : 0.0;
}

void test_trellis_matches_every_path(const rec_kernels *kernels) {
    for (int which = 0; which < 12; which++) {
        const walk paths = every_path(kernels, which);
        int32_t *states = NEW(int32_t, FRAMES);
        float *emissions = NEW(float, FRAMES), *all = NEW(float, FRAMES * STATES);
        CHECK_NEAR(score(&paths, FRAMES, 1), log(paths.sum), 1e-4);
        CHECK_NEAR(score(&paths, FRAMES, 0), paths.best, 1e-4);
        CHECK_NEAR(rec_trellis_align(paths.hmm, paths.frames, paths.filler_scores, FRAMES, INFINITY,
                                     states, emissions),
                   paths.best, 1e-4);
        rec_hmm_emissions(paths.hmm, paths.frames, FRAMES, all);
        for (int t = 0; t < FRAMES; t++)
            CHECK(emissions[t] ==
                  (states[t] < 0 ? paths.filler_scores[t] : all[t * STATES + states[t]]));
    }
}

void test_counts_add_up(const rec_kernels *kernels) {
    for (int which = 0; which < 12; which++) {
        const walk paths = every_path(kernels, which);
        const rec_counts counts = new_counts(paths.hmm);
        CHECK_NEAR(
            rec_counts_add(&counts, paths.hmm, paths.frames, paths.filler_scores, FRAMES, 2.0),
            log(paths.sum), 1e-4);
        const double visits = sum_of(counts.occupancy, STATES * COMPONENTS);
        CHECK_NEAR(sum_of(counts.startprob, STATES), 2.0, 1e-3);
        CHECK_NEAR(sum_of(counts.exitprob, STATES), 2.0, 1e-3);
        CHECK_NEAR(sum_of(counts.transmat, STATES * STATES), visits - 2.0, 1e-3);
        if (!paths.filler_scores) CHECK_NEAR(visits, 2.0 * FRAMES, 1e-3);
    }
}

void test_takes_that_do_not_fit(const rec_kernels *kernels) {
    const walk chain = every_path(kernels, 3);
    const rec_counts counts = new_counts(chain.hmm);
    for (int count = 0; count < STATES; count++) {
        CHECK(score(&chain, count, 0) == -INFINITY && score(&chain, count, 1) == -INFINITY);
        CHECK(rec_trellis_align(chain.hmm, chain.frames, NULL, count, INFINITY, NEW(int32_t, count),
                                NEW(float, count)) == -INFINITY);
        CHECK(rec_counts_add(&counts, chain.hmm, chain.frames, NULL, count, 1.0) == -INFINITY);
    }
    CHECK(sum_of(counts.occupancy, STATES * COMPONENTS) == 0.0);
    const int32_t firsts[] = {-1, 0, 3}, ends[] = {2, FRAMES + 1, 2};
    double out;
    for (int i = 0; i < 3; i++)
        CHECK(!rec_trellis_scores(&chain.hmm, 1, chain.frames, NULL, FRAMES, firsts + i, ends + i,
                                  1, 0, INFINITY, &out));
}

void test_history_stays_inside_its_rows(const rec_kernels *kernels) {
    (void)kernels;
    enum { ROWS = 12 };
    for (int round = 0; round < 200; round++) {
        const rec_history history = {ROWS,
                                     random_below(ROWS + 3),
                                     random_floats(ROWS, -60, 0),
                                     random_floats(ROWS, -60, 0),
                                     random_floats(ROWS, 0, 1),
                                     NEW(float, ROWS)};
        const int first = random_below(3 * ROWS) - ROWS, count = 1 + random_below(ROWS);
        const int end = first + count;
        CHECK(rec_history_peak_power(&history, first, end) <= 1);
        CHECK(rec_history_speech_frames(&history, first, end, 2, 0.1f, 0.5f) <=
              rec_history_speech_frames(&history, first, end, 2, 0, 0));
        const int stays = rec_history_stays(&history, first, NEW(int32_t, count), NEW(float, count),
                                            count, NEW(float, 1), NEW(float, 1), NEW(float, 1));
        CHECK(stays == (first >= 0 && end <= ROWS));
    }
}
