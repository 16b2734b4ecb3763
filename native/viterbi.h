/* The best path through a graph of any size, from scores that are already computed. */
#ifndef REC_VITERBI_H
#define REC_VITERBI_H

#include <stdint.h>

/* api */
/* State s reads column state_column[s] of `scores`, which is frame_count x column_count. It may
   follow itself, or one of source[source_first[s] to source_first[s + 1]], of which there are at
   most 255. The path starts in a state whose source is -1, and ends in one from `first_final` on.
   Writes each frame's state. Returns the score: -infinity if no path fits, NaN without memory. */
float rec_viterbi(const float *scores, int frame_count, int column_count,
                  const int32_t *state_column, const int32_t *source_first, const int32_t *source,
                  int state_count, int first_final, int32_t *path);
/* end api */

#endif
