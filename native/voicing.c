#include "voicing.h"

#include <math.h>

#define DECIMATION 4 /* pitch lives below 2 kHz */
#define SPAN (REC_VOICING_SPAN / DECIMATION)
#define WINDOW 96
#define SHORTEST_LAG 9 /* 444 Hz */
#define LAGS (SPAN - WINDOW - SHORTEST_LAG + 1)
#define BINS_BELOW_1_KHZ 32
#define BINS_BELOW_4_KHZ 128

static float periodicity(const rec_kernels *kernels, const float *samples) {
    float slow[SPAN], products[LAGS];
    for (int i = 0; i < SPAN; i++) {
        const float *group = samples + i * DECIMATION;
        slow[i] = (group[0] + group[1]) + (group[2] + group[3]);
    }
    const float *newest = slow + SPAN - WINDOW;
    kernels->dots(slow, 1, LAGS, newest, WINDOW, products);
    int best = 0;
    for (int i = 1; i < LAGS; i++)
        if (products[i] > products[best]) best = i;
    float energy = kernels->dot(newest, newest, WINDOW);
    float earlier_energy = kernels->dot(slow + best, slow + best, WINDOW);
    float peak = products[best] / (sqrtf(energy) * sqrtf(earlier_energy) + WINDOW);
    peak = peak > 0.0f ? 0.98f * peak : 0.0f;
    return 0.5f * logf((1.0f + peak) / (1.0f - peak));
}

static float total(const float *values, int count) {
    float sums[4] = {0};
    int i = 0;
    for (; i + 4 <= count; i += 4)
        for (int k = 0; k < 4; k++) sums[k] += values[i + k];
    for (; i < count; i++) sums[0] += values[i];
    return (sums[0] + sums[1]) + (sums[2] + sums[3]);
}

void rec_voicing_measure(const rec_kernels *kernels, const float *samples, const float *power,
                         const float *bands, const float *log_bands, int band_count, float *out) {
    float low = total(power, BINS_BELOW_1_KHZ);
    float high = total(power + BINS_BELOW_1_KHZ, BINS_BELOW_4_KHZ - BINS_BELOW_1_KHZ);
    float count = (float)band_count;
    float peakedness = logf(total(bands, band_count) / count) - total(log_bands, band_count) / count;
    out[0] = periodicity(kernels, samples);
    out[1] = logf((low + 1.0f) / (high + 1.0f));
    out[2] = -logf(0.3f + peakedness);
}
