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
    const int32_t *word_longest_frames, *word_is_priority;
    const rec_arc *arcs;
    const int32_t *node_is_final;
    float phrase_penalty, word_penalty, beam;
    float priority_beam; /* for a priority word that begins a phrase */
    float pause_cost;    /* the most that a frame of a pause costs, so that a breath may fill it */
    float speech_share;  /* the weight left to the filler's speech, up to 1 */
    int settle_frames;   /* wait after a phrase before reporting it */
    int priority_frames; /* shorter wait, for an early report of a priority word */
    int longest_pause_frames, longest_phrase_frames;
} rec_graph;

typedef struct {
    int word_count, is_early; /* an early phrase is reported again when it has settled */
    int32_t words[REC_MAX_PHRASE_WORDS];
    int64_t first_frames[REC_MAX_PHRASE_WORDS], end_frames[REC_MAX_PHRASE_WORDS];
} rec_phrase;
/* end api */

typedef struct rec_decoder rec_decoder;

/* Borrows the graph for its lifetime. NULL when out of memory. */
rec_decoder *rec_decoder_create(const rec_graph *graph);
void rec_decoder_destroy(rec_decoder *decoder);
/* While it is known that nothing more is being said, phrases get the priority words' wait. */
void rec_decoder_hurry(rec_decoder *decoder, int is_hushed);
/* Advances by one frame. `log_quiet` is the log-probability that the frame holds no speech.
   Sets phrase->word_count to 0 unless there is a phrase to report. */
void rec_decoder_step(rec_decoder *decoder, const float *frame, float filler, float log_quiet,
                      rec_phrase *phrase);

#endif
