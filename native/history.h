/* Measures of recent frames, from which a decision's evidence is made. */
#ifndef REC_HISTORY_H
#define REC_HISTORY_H

#include <stdint.h>

/* api */
/* Ranges are rows from `first` to `end`, and are clipped to those that are there. */
typedef struct {
    int row_count;
    int lag; /* the sound that row t describes has its power and muting in row t - lag */
    const float *quiet, *speech; /* the filler's log-likelihoods */
    const float *powers, *muted;
} rec_history;

/* Divides a path that starts in row `first` into its stays in one state, and returns their count.
   For each it writes the means of two log-likelihood ratios: the path's over the filler's, and the
   filler's speech over its quiet. `over_quiet` gets the whole path's summed ratio over quiet.
   Returns 0 if the path leaves the history. */
int rec_history_stays(const rec_history *history, int first, const int32_t *states,
                      const float *emissions, int frame_count, float *gains, float *speech_gains,
                      float *over_quiet);
float rec_history_peak_power(const rec_history *history, int first, int end);
/* The expected number of unmuted frames in which speech fits `margin` better than quiet. Each
   counts not at all up to the power `faint`, in full from `loud`, and between by its decibels. */
float rec_history_speech_frames(const rec_history *history, int first, int end, float margin,
                                float faint, float loud);
/* end api */

#endif
