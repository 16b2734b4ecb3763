/* Notices that the sound has died away. The level shows this sooner than the features do, since
   they look ahead and a word's last state outlasts the word. */
#ifndef REC_HUSH_H
#define REC_HUSH_H

typedef struct {
    float previous, sum, square_sum, peak;
    int sample_count, hushed_samples;
} rec_hush; /* start zeroed */

void rec_hush_add(rec_hush *hush, const float *samples, int count);
/* Ends a frame, and returns whether the last quarter of a second was far under the recent peak. */
int rec_hush_end_frame(rec_hush *hush);

#endif
