/* A loop over a language's common words, which competes with a candidate command. The words are
   rows of the filler's tied states, and share a prefix tree. Scores are log-likelihood ratios
   against quiet, which may stand between any two words. */
#ifndef REC_WORD_LOOP_H
#define REC_WORD_LOOP_H

#include "filler.h"

/* api */
typedef struct rec_word_loop rec_word_loop;

/* One word of the candidate, held to the frames from `first` to `end`. */
typedef struct {
    int32_t first, end;
    float score;
    float margin; /* written: over the best other way to reach `end` */
} rec_own_word;

/* The best path that has finished a word, or is in quiet, before some frame. */
typedef struct {
    float score;
    int32_t word, start; /* its last word, or -1 for none of the loop's, and where that began */
} rec_boundary;

/* Word i is the states from word_ends[i - 1] to word_ends[i], and costs costs[i] to enter. Of words
   with the same states, the cheapest is kept. Borrows `filler` and `costs`. NULL without memory. */
rec_word_loop *rec_word_loop_create(const rec_filler *filler, const int16_t *states,
                                    const int32_t *word_ends, const float *costs, int word_count,
                                    float skip_cost, float beam, int most_tokens);
void rec_word_loop_destroy(rec_word_loop *loop);
/* The word that has exactly these states, or -1. */
int rec_word_loop_find(const rec_word_loop *loop, const int16_t *states, int count);
/* Returns the best score, of a path that may end inside a word, or NaN without memory. No path
   finishes a `banned` word. The `own` words are in order and do not overlap. `boundaries` has room
   for frame_count + 1. It may run in several threads at once. */
float rec_word_loop_search(const rec_word_loop *loop, const float *frames, const float *quiet,
                           int frame_count, const int32_t *banned, int banned_count,
                           rec_own_word *own, int own_count, rec_boundary *boundaries);
/* end api */

#endif
