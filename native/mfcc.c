#include "mfcc.h"

#include <math.h>
#include <string.h>

#define POWER_FLOOR 0.01f /* under 16-bit rounding noise, so digital silence is no outlier */

static void fill_tables(rec_spectrum_tables *tables) {
    for (int i = 0; i < REC_WINDOW; i++)
        tables->window[i] = (float)(0.54 - 0.46 * cos(2.0 * REC_PI * i / (REC_WINDOW - 1)));
    for (int i = 0; i < REC_FFT_HALF; i++) {
        double angle = -2.0 * REC_PI * (i / REC_FFT_SIDE) * (i % REC_FFT_SIDE) / REC_FFT_HALF;
        tables->twiddle_re[i] = (float)cos(angle);
        tables->twiddle_im[i] = (float)sin(angle);
    }
    for (int i = 0; i < REC_FFT_HALF / 2; i++) {
        tables->split_cos[i] = (float)cos(-REC_PI * i / REC_FFT_HALF);
        tables->split_sin[i] = (float)sin(-REC_PI * i / REC_FFT_HALF);
    }
}

/* Places past the last band repeat it. Their cosines are zero. */
static rec_four_bands cut_filters(const float *filters, int first_band, int band_count) {
    rec_four_bands four = {.width = 0};
    for (int k = 0; k < 4; k++) {
        const int band = first_band + k < band_count ? first_band + k : band_count - 1;
        const float *filter = four.weights[k] = filters + band * REC_FFT_BINS;
        int first = 0, end = REC_FFT_HALF; /* mel filters are zero at the last bin */
        while (first < end && filter[first] == 0.0f) first++;
        while (end > first && filter[end - 1] == 0.0f) end--;
        four.first[k] = first;
        if (end - first > four.width) four.width = rec_padded(end - first, REC_LANES);
    }
    for (int k = 0; k < 4; k++) {
        if (four.first[k] + four.width > REC_FFT_HALF) four.first[k] = REC_FFT_HALF - four.width;
        four.weights[k] += four.first[k];
    }
    return four;
}

void rec_mfcc_init(rec_mfcc *mfcc, const rec_kernels *kernels, const float *filters, int band_count,
                   int mfcc_count, int with_voicing) {
    const int padded_bands = rec_padded(band_count, REC_LANES);
    memset(mfcc, 0, sizeof *mfcc);
    mfcc->kernels = kernels;
    mfcc->band_count = band_count;
    mfcc->mfcc_count = mfcc_count;
    mfcc->with_voicing = with_voicing;
    fill_tables(&mfcc->tables);
    for (int band = 0; band < padded_bands; band += 4)
        mfcc->filters[band / 4] = cut_filters(filters, band, band_count);
    for (int k = 0; k < mfcc_count; k++)
        for (int band = 0; band < band_count; band++)
            mfcc->cosines[k * padded_bands + band] =
                (float)(sqrt(2.0 / band_count) * cos(REC_PI * k * (band + 0.5) / band_count));
}

int rec_mfcc_take(rec_mfcc *mfcc, const float *samples, int count) {
    if (count > REC_HOP - mfcc->filled) count = REC_HOP - mfcc->filled;
    memcpy(mfcc->input + REC_LANES + mfcc->filled, samples, (size_t)count * sizeof(float));
    mfcc->filled += count;
    return count;
}

void rec_mfcc_measure(rec_mfcc *mfcc, float *measures) {
    const rec_kernels *kernels = mfcc->kernels;
    const int padded_bands = rec_padded(mfcc->band_count, REC_LANES);
    float *window = mfcc->samples + REC_LANES, *hop = window + REC_WINDOW - REC_HOP;
    REC_ALIGNED float power[REC_FFT_BINS], bands[REC_MAX_BANDS], log_bands[REC_MAX_BANDS];

    kernels->remove_offset(mfcc->input + REC_LANES, hop);
    const float energy = kernels->power_spectrum(&mfcc->tables, window, power);
    kernels->band_powers(mfcc->filters, padded_bands, power, POWER_FLOOR, bands, log_bands);
    kernels->dots(mfcc->cosines, padded_bands, mfcc->mfcc_count, log_bands, padded_bands, measures);
    measures[0] = logf(energy > 1.0f ? energy : 1.0f);
    if (mfcc->with_voicing)
        rec_voicing_measure(&mfcc->voicing, kernels, hop, power, bands, log_bands, mfcc->band_count,
                            measures + mfcc->mfcc_count);

    memcpy(mfcc->input, mfcc->input + REC_HOP, REC_LANES * sizeof(float));
    memmove(mfcc->samples, mfcc->samples + REC_HOP, sizeof mfcc->samples - REC_HOP * sizeof(float));
    mfcc->filled = 0;
}
