/* The searches that the base's builder runs over ready scores, against brute force. */
#include "posteriors.h"
#include "tests.h"
#include "viterbi.h"

enum { FRAMES = 7, STATES = 4, COLUMNS = 3 };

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

static double entry_chance(const rec_state_graph *graph, int source, int target) {
    double chance = graph->leaks[target];
    if (source < 0) return chance;
    for (int arc = graph->arc_first[source]; arc < graph->arc_first[source + 1]; arc++)
        if (graph->arc_targets[arc] == target) chance += graph->arc_chances[arc];
    return chance;
}

void test_posteriors_match_every_path(const rec_kernels *kernels) {
    static const int32_t columns[] = {2, 0, 1, 0}, firsts[] = {-1, 0, 2, 3}, lasts[] = {4, 9, 5, 9};
    static const int32_t arc_first[] = {0, 3, 5, 5, 7}, targets[] = {0, 1, 2, 1, 3, 3, 0};
    static const double chances[] = {1, 0.6, 0.3, 1, 0.8, 1, 0.2}, leaks[] = {0.1, 0.02, 0, 0.05};
    const rec_state_graph graph = {STATES,    columns, firsts,  lasts,
                                   arc_first, targets, chances, leaks};
    (void)kernels;
    for (int round = 0; round < 5; round++) {
        const float *likelihoods = random_floats(FRAMES * COLUMNS, 0.01f, 1.0f);
        double expected[FRAMES * COLUMNS] = {0}, total = 0.0;
        for (int path = 0; path < 1 << 2 * FRAMES; path++) { /* two bits for each frame's state */
            double chance = 1.0;
            for (int t = 0, before = -1; t < FRAMES; t++) {
                const int s = path >> 2 * t & 3;
                chance *= entry_chance(&graph, before, s) * likelihoods[t * COLUMNS + columns[s]];
                chance *= firsts[s] <= t && t <= lasts[s], before = s;
            }
            total += chance;
            for (int t = 0; t < FRAMES; t++)
                expected[t * COLUMNS + columns[path >> 2 * t & 3]] += chance;
        }
        float *exact = NEW(float, FRAMES * COLUMNS), *pruned = NEW(float, FRAMES * COLUMNS);
        CHECK(rec_add_posteriors(&graph, likelihoods, FRAMES, COLUMNS, 0.0, -2.0f, exact));
        CHECK(rec_add_posteriors(&graph, likelihoods, FRAMES, COLUMNS, 0.1, 1.0f, pruned));
        for (int i = 0; i < FRAMES * COLUMNS; i++)
            CHECK_NEAR(exact[i], -2 * expected[i] / total, 1e-5);
        for (int i = 0; i < FRAMES * COLUMNS; i += COLUMNS)
            CHECK_NEAR(pruned[i] + pruned[i + 1] + pruned[i + 2], 1, 1e-5);
    }
}
