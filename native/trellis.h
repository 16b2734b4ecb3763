/* Forward and Viterbi scores of whole takes.

   `filler_scores` holds, for each frame, its log-likelihood if it lies before or after the word.
   With it the word may begin and end at any frame; with NULL it must span the take.

   States more than `beam` under the filler are dropped, as are those twice that under the
   best. */
#ifndef REC_TRELLIS_H
#define REC_TRELLIS_H

#include "filler.h"

/* api */
/* Take i is frames take_first[i] to take_end[i]. Writes take_count x hmm_count scores, which
   are -infinity where no path fits.
   Returns 0 if a take lies outside the frames. */
int rec_trellis_scores(const rec_hmm *const *hmms, int hmm_count, const float *frames,
                       const float *filler_scores, int frame_count, const int32_t *take_first,
                       const int32_t *take_end, int take_count, int forward, double beam,
                       double *out);
/* Scores one take, and also drops states more than `beam` under those of an earlier word, so that
   a rival costs little unless it is near. The word `likeliest` goes first. Needs `filler_scores`.
   With a `filler`, `tied_states` is as in rec_graph, and each is scored once for all the words.
   Returns 0 when out of memory. */
int rec_trellis_rivals(const rec_hmm *const *hmms, int hmm_count, int likeliest,
                       const rec_filler *filler, const int32_t *tied_states, const float *frames,
                       const float *filler_scores, int frame_count, int forward, double beam,
                       double *out);
/* Writes the best path's state for each frame, -1 outside the word, and that state's
   log-likelihood. Returns its score, or NaN when out of memory. */
double rec_trellis_align(const rec_hmm *hmm, const float *frames, const float *filler_scores,
                         int frame_count, double beam, int32_t *states, float *emissions);
/* end api */

#endif
