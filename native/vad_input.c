#include "vad_input.h"

#define LOUDEST 32767.0f

void rec_vad_input(const rec_kernels *kernels, const float *samples, int frame_count,
                   int frame_samples, float gain, int16_t *out) {
    for (; frame_count > 0; frame_count--, samples += frame_samples, out += frame_samples) {
        const float offset = kernels->total(samples, frame_samples) / (float)frame_samples;
        for (int i = 0; i < frame_samples; i++) {
            const float loud = (samples[i] - offset) * gain;
            const float low = loud < LOUDEST ? loud : LOUDEST; /* NaN too */
            out[i] = (int16_t)(low > -LOUDEST ? low : -LOUDEST);
        }
    }
}
