#include "voicing.h"

#include <math.h>
#include <string.h>

#define HOP (REC_HOP / 4) /* pitch lives below 2 kHz, so a quarter of the rate is enough */
#define WINDOW 96
#define TAIL (WINDOW - 2 * HOP)                 /* a window is two hops and the tail of a third */
#define LONGEST_LAG (REC_VOICING_SPAN - WINDOW) /* 62 Hz; the shortest is 444 Hz */
#define BINS_BELOW_1_KHZ 32
#define BINS_BELOW_4_KHZ 128

static float periodicity(rec_voicing *voicing, const rec_kernels *kernels, const float *hop) {
    float *slow = voicing->slow, *head = slow + REC_VOICING_SPAN - HOP, *tail = head + HOP - TAIL;
    REC_ALIGNED float products[REC_LAGS], tail_products[REC_LAGS]; /* longest lag first */
    memmove(slow, slow + HOP, (REC_VOICING_SPAN - HOP) * sizeof(float));
    kernels->sums_of_four(hop, HOP, head);
    kernels->correlate(head - LONGEST_LAG, head, HOP - TAIL, products);
    kernels->correlate(tail - LONGEST_LAG, tail, TAIL, tail_products);
    for (int i = 0; i < REC_LAGS; i++) {
        const float whole_hop = products[i] + tail_products[i];
        products[i] = whole_hop + voicing->next_products[i];
        voicing->next_products[i] = whole_hop + voicing->later_products[i];
        voicing->later_products[i] = tail_products[i];
    }
    const float product = kernels->largest(products, REC_LAGS), *newest = slow + LONGEST_LAG;
    int best = 0;
    while (products[best] < product) best++;
    float energy = kernels->dot(newest, newest, WINDOW);
    float earlier_energy = kernels->dot(slow + best, slow + best, WINDOW);
    float peak = product / (sqrtf(energy) * sqrtf(earlier_energy) + WINDOW);
    peak = peak > 0.0f ? 0.98f * peak : 0.0f;
    return 0.5f * logf((1.0f + peak) / (1.0f - peak));
}

void rec_voicing_measure(rec_voicing *voicing, const rec_kernels *kernels, const float *hop,
                         const float *power, const float *bands, const float *log_bands,
                         int band_count, float *out) {
    float low = kernels->total(power, BINS_BELOW_1_KHZ);
    float high = kernels->total(power + BINS_BELOW_1_KHZ, BINS_BELOW_4_KHZ - BINS_BELOW_1_KHZ);
    float mean = kernels->total(bands, band_count) / (float)band_count;
    float mean_log = kernels->total(log_bands, band_count) / (float)band_count;
    out[0] = periodicity(voicing, kernels, hop);
    out[1] = logf((low + 1.0f) / (high + 1.0f));
    out[2] = -logf(0.3f + logf(mean) - mean_log);
}
