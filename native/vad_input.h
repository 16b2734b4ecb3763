/* Prepares frames for webrtcvad, which takes 16-bit samples. */
#ifndef REC_VAD_INPUT_H
#define REC_VAD_INPUT_H

#include "kernels.h"

/* api */
/* Each frame loses its offset first, or the gain would clip it flat. */
void rec_vad_input(const rec_kernels *kernels, const float *samples, int frame_count,
                   int frame_samples, float gain, int16_t *out);
/* end api */

#endif
