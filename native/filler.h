/* The filler: what is heard when no command is. Its speech is a large mixture, and with a model
   that has phones, the Gaussians of that mixture are the tied phone states. They are then scored
   once a frame, for the filler and for every typed word alike. */
#ifndef REC_FILLER_H
#define REC_FILLER_H

#include "hmm.h"

/* api */
typedef struct {
    const rec_hmm *quiet, *speech; /* of one density each */
    /* NULL, or the speech's Gaussians when all have a variance of 1 and the same weight. Each
       log-likelihood is then this layer's output less half the frame's squared length, and
       `speech` is not read. */
    const rec_layer *tied_states;
    int tied_count; /* the layer's other rows are padding */
} rec_filler;
/* end api */

/* The log-likelihood of speech. It also writes those of the tied states, if there are any, so
   `tied_scores` has room for the rows of their layer. */
float rec_filler_speech(const rec_filler *filler, const float *frame, float *tied_scores);

#endif
