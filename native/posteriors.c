#include "posteriors.h"

#include <stdlib.h>

/* A state that is still followed in a frame. */
typedef struct {
    int state;
    double alpha, beta;
} token;

/* `reach` is how likely each state is to be entered, and is replaced by the next frame's. Returns
   the end of the tokens that it wrote. */
static token *forward(const rec_state_graph *graph, const float *likelihoods, int t,
                      double least_share, double *reach, token *tokens) {
    double total = 0.0;
    for (int s = 0; s < graph->state_count; s++) {
        const int is_in_time = (graph->firsts[s] <= t) & (t <= graph->lasts[s]);
        reach[s] = is_in_time * (reach[s] + graph->leaks[s]) * likelihoods[graph->columns[s]];
        total += reach[s];
    }
    const double least = least_share * total;
    token *end = tokens;
    for (int s = 0; s < graph->state_count; s++) { /* a branch here could not be foretold */
        end->state = s, end->alpha = reach[s];
        end += reach[s] > least;
        reach[s] = 0.0;
    }
    for (token *one = tokens; one < end; one++) {
        const double alpha = one->alpha /= total;
        const int last = graph->arc_first[one->state + 1];
        for (int arc = graph->arc_first[one->state]; arc < last; arc++)
            reach[graph->arc_targets[arc]] += alpha * graph->arc_chances[arc];
    }
    return end;
}

/* `later` holds each state's beta times its likelihood in the next frame. Returns the total. */
static double backward(const rec_state_graph *graph, const double *later, double leaked,
                       token *tokens, const token *end) {
    double total = 0.0;
    for (token *one = tokens; one < end; one++) {
        double beta = leaked;
        const int last = graph->arc_first[one->state + 1];
        for (int arc = graph->arc_first[one->state]; arc < last; arc++)
            beta += graph->arc_chances[arc] * later[graph->arc_targets[arc]];
        one->beta = beta, total += one->alpha * beta;
    }
    return total;
}

int rec_add_posteriors(const rec_state_graph *graph, const float *likelihoods, int frame_count,
                       int column_count, double least_share, float weight, float *sums) {
    const size_t states = (size_t)graph->state_count, width = (size_t)column_count;
    const size_t frames = (size_t)frame_count;
    double *reach = calloc(2 * states + 1, sizeof *reach), leaked = 1.0;
    token *tokens = malloc((frames * states + 1) * sizeof *tokens);
    token **starts = malloc((frames + 2) * sizeof *starts);
    const int has_memory = reach && tokens && starts;
    if (has_memory) {
        double *later = reach + states;
        starts[0] = tokens;
        for (size_t t = 0; t < frames; t++)
            starts[t + 1] =
                forward(graph, likelihoods + t * width, (int)t, least_share, reach, starts[t]);
        starts[frames + 1] = starts[frames];
        for (size_t t = frames; t-- > 0;) {
            const double total = backward(graph, later, leaked, starts[t], starts[t + 1]);
            for (token *one = starts[t + 1]; one < starts[t + 2]; one++) later[one->state] = 0.0;
            leaked = 0.0;
            for (token *one = starts[t]; one < starts[t + 1]; one++) {
                const size_t cell = t * width + (size_t)graph->columns[one->state];
                sums[cell] += weight * (float)(one->alpha * one->beta / total);
                later[one->state] = one->beta / total * likelihoods[cell];
                leaked += graph->leaks[one->state] * later[one->state];
            }
        }
    }
    free(reach), free(tokens), free(starts);
    return has_memory;
}
