/* Notices that the sound has died away. The level shows this sooner than the features do, since
   they look ahead and a word's last state outlasts the word. */
#ifndef REC_HUSH_H
#define REC_HUSH_H

#include "kernels.h"

typedef struct {
    float tilted[2 * REC_HOP], previous, peak;
    float power; /* of the last frame */
    int sample_count, hushed_samples;
} rec_hush; /* start zeroed */

/* A frame is one hop or two. */
void rec_hush_add(rec_hush *hush, const float *samples, int count);
/* Ends a frame, and returns whether the last quarter of a second was far under the recent peak. */
int rec_hush_end_frame(rec_hush *hush, const rec_kernels *kernels);

#endif
