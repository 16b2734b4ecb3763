/* What is heard around a phrase: the input of the isolation network. */
#ifndef REC_SURROUNDINGS_H
#define REC_SURROUNDINGS_H

#include <stdint.h>

/* api */
typedef struct { /* in frames */
    int before_count, after_count;
    const int32_t *before; /* where stretches begin, from the phrase's start: rising, under 0 */
    const int32_t *after;  /* their bounds from its end: rising from 0 */
    int power_lag;         /* the power of frame t is powers[t - power_lag] */
    int near;              /* speech this close before the phrase is never ignored */
    int fading;            /* the phrase is taken to end at most this long after its sound */
    int talk;              /* how far back talk is counted */
} rec_stretches;

typedef struct { /* frames of speech that is about as loud as the phrase */
    float before, in_worst_pause;
} rec_other_speech;

/* `words` holds each word's first and end frame. Frames that are not given count as
   quiet, and so do those before `ignore_before`.

   Writes three rows of means, over each stretch with the phrase itself in the middle: of the
   probability of speech, of that times loudness, and of loudness. Then comes the loudness of the
   background. Returns 0 when out of memory. */
int rec_surroundings(const rec_stretches *stretches, const float *log_speech, int frame_count,
                     const float *powers, int power_count, const int32_t *words, int word_count,
                     int ignore_before, float *measures, rec_other_speech *other);
/* end api */

#endif
