/* The whole per-frame path: front end, filler, decoders, and a history of recent frames. */
#ifndef REC_SPOTTER_H
#define REC_SPOTTER_H

#include "decoder.h"
#include "filler.h"
#include "front_end.h"

/* api */
#define REC_MAX_GRAPHS 2

/* The caller owns this, and reads it between calls. Frame t is in row t % history_length. */
typedef struct {
    int history_length;
    float *frames;                     /* history_length x stride */
    float *quiet, *speech;             /* the filler's log-likelihoods */
    float *powers;                     /* of the samples that completed the frame */
    float *muted;                      /* what `is_muted` was at the time */
    int is_muted;                      /* set by the caller */
    int64_t frame_count, quiet_frames; /* all frames, and the latest run without speech */
    rec_phrase phrases[REC_MAX_GRAPHS];
    /* Set by the caller. A frame that fits speech `talk_margin` better than quiet belongs to an
       utterance, which ends after `utterance_gap_frames` without one, or at 3/4 of the history. */
    float talk_margin;
    int utterance_gap_frames;
    int64_t utterance_first, utterance_end, utterance_speech_frames;
    int has_utterance_ended; /* in the last frame that was taken */
} rec_spotter_output;

typedef struct rec_spotter rec_spotter;

/* Each graph gets a decoder of its own, so that none can prune or outbid another's words.
   Borrows every argument for its lifetime. NULL when out of memory. */
rec_spotter *rec_spotter_create(const rec_front_end_settings *front_end, const rec_filler *filler,
                                const rec_graph *const *graphs, int graph_count,
                                rec_spotter_output *output);
void rec_spotter_destroy(rec_spotter *spotter);
/* See rec_decoder_resume. It applies to the last graph. */
void rec_spotter_resume(rec_spotter *spotter, int node, int frame_count);
/* Takes samples until there is a phrase or an utterance to report, and returns how many it took.
   It may have looked at the rest, so they must come first in the next call. */
int rec_spotter_feed(rec_spotter *spotter, const float *samples, int count);
/* end api */

#endif
