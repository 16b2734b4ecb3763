/* The common words of the language as a prefix tree of tied states, and a search for the one that
   explains a sound best. A word that is not listened for then has a model to speak for it. */
#ifndef REC_WORD_TREE_H
#define REC_WORD_TREE_H

#include "filler.h"

/* api */
#define REC_MAX_TREE_DEPTH 48

/* Nodes are in depth-first order, and a root has depth 0. A path may skip a node, though not two
   in a row, and not the first or last of a word. */
typedef struct {
    int node_count;
    const int32_t *tied_states, *depths;
    const int32_t *ends_word; /* not zero where a word that takes part ends */
    float log_step, log_skip; /* of staying or moving on; of a skip */
} rec_word_tree;

/* The best word's Viterbi score, comparable with rec_trellis_scores. States more than `beam` under
 * the best so far are dropped, and the first best is a path with the frames' `own_scores`.
 * -infinity if no word fits, NaN when out of memory. */
double rec_word_tree_best(const rec_word_tree *tree, const rec_filler *filler, const float *frames,
                          const float *filler_scores, const float *own_scores, int frame_count,
                          float beam);
/* end api */

#endif
