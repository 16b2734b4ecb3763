/* First and second differences, each a regression over two frames on either side. */
#ifndef REC_DELTAS_H
#define REC_DELTAS_H

#include "mfcc.h"

#define REC_DELTAS_SPAN 9

typedef struct {
    float recent[REC_DELTAS_SPAN][REC_MAX_MEASURES];
    int next;
} rec_deltas; /* start zeroed */

/* Writes 3 * count values, which describe the frame pushed four calls ago. */
void rec_deltas_push(rec_deltas *differences, const float *measures, int count, float *out);

#endif
