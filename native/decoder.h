/* Token passing over a grammar of word models, against a filler that never ends.

   Scores are log-likelihood ratios against the filler. Node 0 is "no phrase under way": its
   token scores zero, and a finished phrase that scores higher takes its place. A phrase is
   reported once it has stood for a while and nothing that overlaps it could still win. */
#ifndef REC_DECODER_H
#define REC_DECODER_H

#include "hmm.h"

/* api */
#define REC_MAX_PHRASE_WORDS 32

typedef struct {
    int32_t source, target, word;
    float log_weight;
} rec_arc;

typedef struct {
    int word_count, node_count, arc_count;
    const rec_hmm *const *words;
    /* For each density of each word in turn: the tied state that it equals, or -1. */
    const int32_t *tied_states;
    const int32_t *word_longest_frames;
    const rec_arc *arcs; /* in the order of their sources */
    const int32_t *node_is_final;
    const int32_t *node_takes_no_pause; /* what leaves it must follow within `settle_frames` */
    float phrase_penalty, word_penalty;
    float beam;        /* under the filler */
    float phrase_beam; /* under the best token, or for a first word the best since the last quiet */
    float pause_cost;  /* the most that a frame of a pause costs, so that a breath may fill it */
    float speech_share; /* the weight left to the filler's speech, up to 1 */
    int settle_frames;  /* wait after a phrase; with 0 it is reported when its last state leads */
    int longest_pause_frames;
} rec_graph;

typedef struct {
    int word_count;
    int is_cut; /* the phrase was too long, and these are only its last words */
    int32_t words[REC_MAX_PHRASE_WORDS];
    int64_t first_frames[REC_MAX_PHRASE_WORDS], end_frames[REC_MAX_PHRASE_WORDS];
} rec_phrase;
/* end api */

typedef struct rec_decoder rec_decoder;

/* Borrows the graph for its lifetime. NULL when out of memory. */
rec_decoder *rec_decoder_create(const rec_graph *graph);
void rec_decoder_destroy(rec_decoder *decoder);
/* For so many frames a phrase may also begin at the node `from`, to finish a reported one. */
void rec_decoder_resume(rec_decoder *decoder, int from, int frame_count);
/* Advances by one frame. `tied_scores` are the tied states' log-likelihoods, and `log_quiet` is
   the log-probability that the frame holds no speech. Sets phrase->word_count to 0 unless there
   is a phrase to report. */
void rec_decoder_step(rec_decoder *decoder, const float *frame, const float *tied_scores,
                      float filler, float log_quiet, rec_phrase *phrase);

#endif
