#include "viterbi.h"

#include <math.h>
#include <stdlib.h>

float rec_viterbi(const float *scores, int frame_count, int column_count,
                  const int32_t *state_column, const int32_t *source_first, const int32_t *source,
                  int state_count, int first_final, int32_t *path) {
    const size_t states = (size_t)state_count;
    uint8_t *choices = malloc((size_t)frame_count * states + 1); /* 0 stays; else 1 + the source */
    float *columns = malloc(2 * (states + 1) * sizeof(float));
    if (!choices || !columns) return free(choices), free(columns), NAN;
    float *before = columns + 1, *now = before + states + 1; /* index -1 is the start */
    for (int s = 0; s < state_count; s++) before[s] = -INFINITY;
    for (int t = 0; t < frame_count; t++, scores += column_count) {
        before[-1] = t ? -INFINITY : 0.0f;
        for (int s = 0; s < state_count; s++) {
            float best = before[s];
            int choice = 0;
            for (int i = source_first[s]; i < source_first[s + 1]; i++) {
                const float moved = before[source[i]];
                choice = moved > best ? 1 + i - source_first[s] : choice;
                best = moved > best ? moved : best;
            }
            now[s] = best + scores[state_column[s]];
            choices[(size_t)t * states + (size_t)s] = (uint8_t)choice;
        }
        float *spare = before;
        before = now, now = spare;
    }
    int state = first_final;
    for (int s = first_final; s < state_count; s++) state = before[s] > before[state] ? s : state;
    const float score = before[state];
    for (int t = frame_count - 1; t >= 0 && score > -INFINITY; t--) {
        const int choice = choices[(size_t)t * states + (size_t)state];
        path[t] = state;
        if (choice) state = source[source_first[state] + choice - 1];
    }
    free(choices), free(columns);
    return score;
}
