#include "posteriors.h"

#include <stdlib.h>

/* `reach` is how likely each state is to be entered, and is replaced by the next frame's. */
static void forward(const rec_state_graph *graph, const float *likelihoods, int t,
                    double least_share, double *reach, double *alpha) {
    double total = 0.0;
    for (int s = 0; s < graph->state_count; s++) {
        const int is_in_time = graph->firsts[s] <= t && t <= graph->lasts[s];
        alpha[s] = is_in_time ? (reach[s] + graph->leaks[s]) * likelihoods[graph->columns[s]] : 0.0;
        total += alpha[s], reach[s] = 0.0;
    }
    const double least = least_share * total, scale = 1.0 / total;
    for (int s = 0; s < graph->state_count; s++) {
        alpha[s] = alpha[s] > least ? alpha[s] * scale : 0.0;
        if (alpha[s] == 0.0) continue;
        for (int arc = graph->arc_first[s]; arc < graph->arc_first[s + 1]; arc++)
            reach[graph->arc_targets[arc]] += alpha[s] * graph->arc_chances[arc];
    }
}

int rec_add_posteriors(const rec_state_graph *graph, const float *likelihoods, int frame_count,
                       int column_count, double least_share, float weight, float *sums) {
    const size_t states = (size_t)graph->state_count, width = (size_t)column_count;
    double *later = calloc(((size_t)frame_count + 2) * states + 1, sizeof(double));
    if (!later) return 0;
    double *beta = later + states, *alphas = beta + states, leaked = 1.0;
    for (int t = 0; t < frame_count; t++)
        forward(graph, likelihoods + (size_t)t * width, t, least_share, beta,
                alphas + (size_t)t * states);
    for (int t = frame_count - 1; t >= 0; t--) {
        const double *alpha = alphas + (size_t)t * states;
        double total = 0.0;
        for (size_t s = 0; s < states; s++) {
            beta[s] = 0.0;
            if (alpha[s] == 0.0) continue;
            double sum = leaked;
            for (int arc = graph->arc_first[s]; arc < graph->arc_first[s + 1]; arc++)
                sum += graph->arc_chances[arc] * later[graph->arc_targets[arc]];
            beta[s] = sum, total += alpha[s] * sum;
        }
        leaked = 0.0;
        for (size_t s = 0; s < states; s++) {
            later[s] = 0.0;
            if (alpha[s] == 0.0) continue;
            const size_t cell = (size_t)t * width + (size_t)graph->columns[s];
            sums[cell] += weight * (float)(alpha[s] * beta[s] / total);
            later[s] = beta[s] / total * likelihoods[cell];
            leaked += graph->leaks[s] * later[s];
        }
    }
    free(later);
    return 1;
}
