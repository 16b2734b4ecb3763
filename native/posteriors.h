/* Forward-backward over a graph of any size, from likelihoods that are already computed. */
#ifndef REC_POSTERIORS_H
#define REC_POSTERIORS_H

#include <stdint.h>

/* api */
/* State s reads column columns[s], in the frames from firsts[s] to lasts[s]. Its arcs are
   arc_first[s] to arc_first[s + 1], and any state may also jump to it with the chance leaks[s].
   A path starts with such a jump, and ends anywhere. */
typedef struct {
    int state_count;
    const int32_t *columns, *firsts, *lasts;
    const int32_t *arc_first, *arc_targets;
    const double *arc_chances, *leaks;
} rec_state_graph;

/* Adds `weight` times each column's posterior to `sums`, which like `likelihoods` is frame_count x
   column_count. A state with under `least_share` of a frame's forward probability is dropped. In
   every frame some state must be possible. Returns 0 when out of memory. */
int rec_add_posteriors(const rec_state_graph *graph, const float *likelihoods, int frame_count,
                       int column_count, double least_share, float weight, float *sums);
/* end api */

#endif
