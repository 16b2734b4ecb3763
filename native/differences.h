/* First and second differences, each a regression over two frames on either side. */
#ifndef REC_DIFFERENCES_H
#define REC_DIFFERENCES_H

#include "cepstra.h"

#define REC_DIFFERENCES_SPAN 9

typedef struct {
    float recent[REC_DIFFERENCES_SPAN][REC_MAX_MEASURES];
    int next;
} rec_differences; /* start zeroed */

/* Writes 3 * count values, which describe the frame pushed four calls ago. */
void rec_differences_push(rec_differences *differences, const float *measures, int count,
                          float *out);

#endif
