#include "hush.h"

#include <math.h>

#define TILT 0.7f            /* lets fricatives count beside vowels */
#define HUSHED_POWER 0.005f  /* 23 dB under the peak */
#define PEAK_DECAY 8e-5f     /* per sample: about 6 dB a second */
#define HUSHED_SAMPLES 4160

void rec_hush_add(rec_hush *hush, const float *samples, int count) {
    float previous = hush->previous, sum = hush->sum, square_sum = hush->square_sum;
    for (int i = 0; i < count; i++) {
        float tilted = samples[i] - TILT * previous;
        previous = samples[i];
        sum += tilted;
        square_sum += tilted * tilted;
    }
    hush->previous = previous, hush->sum = sum, hush->square_sum = square_sum;
    hush->sample_count += count;
}

int rec_hush_end_frame(rec_hush *hush) {
    const float count = (float)hush->sample_count;
    float power = (hush->square_sum - hush->sum * hush->sum / count) / count;
    if (!isfinite(power)) power = hush->peak;
    hush->peak = fmaxf(fmaxf(power, 1e-12f), hush->peak * (1.0f - PEAK_DECAY * count));
    if (power >= HUSHED_POWER * hush->peak)
        hush->hushed_samples = 0;
    else if (hush->hushed_samples < HUSHED_SAMPLES)
        hush->hushed_samples += hush->sample_count;
    hush->sum = hush->square_sum = 0.0f;
    hush->sample_count = 0;
    return hush->hushed_samples >= HUSHED_SAMPLES;
}
