#include "hush.h"

#include <math.h>

#define TILT 0.7f           /* lets fricatives count beside vowels */
#define HUSHED_POWER 0.005f /* 23 dB under the peak */
#define PEAK_DECAY 8e-5f    /* per sample: about 6 dB a second */
#define HUSHED_SAMPLES 4160

void rec_hush_add(rec_hush *hush, const float *samples, int count) {
    if (!count) return;
    float *tilted = hush->tilted + hush->sample_count;
    tilted[0] = samples[0] - TILT * hush->previous;
    for (int i = 1; i < count; i++) tilted[i] = samples[i] - TILT * samples[i - 1];
    hush->previous = samples[count - 1];
    hush->sample_count += count;
}

int rec_hush_end_frame(rec_hush *hush, const rec_kernels *kernels) {
    const float count = (float)hush->sample_count;
    const float sum = kernels->total(hush->tilted, hush->sample_count);
    const float square_sum = kernels->dot(hush->tilted, hush->tilted, hush->sample_count);
    float power = (square_sum - sum * sum / count) / count;
    if (!isfinite(power)) power = hush->peak;
    hush->power = fmaxf(power, 0.0f); /* rounding can take it under */
    hush->peak = fmaxf(fmaxf(power, 1e-12f), hush->peak * (1.0f - PEAK_DECAY * count));
    if (power >= HUSHED_POWER * hush->peak)
        hush->hushed_samples = 0;
    else if (hush->hushed_samples < HUSHED_SAMPLES)
        hush->hushed_samples += hush->sample_count;
    hush->sample_count = 0;
    return hush->hushed_samples >= HUSHED_SAMPLES;
}
