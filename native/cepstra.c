#include "cepstra.h"

#include <math.h>
#include <string.h>

#define PRE_EMPHASIS 0.97f
#define DC_POLE 0.995f    /* a 13 Hz high-pass */
#define FULL_SCALE 32768.0f
#define POWER_FLOOR 0.01f /* under 16-bit rounding noise, so digital silence is no outlier */

void rec_cepstra_init(rec_cepstra *cepstra, const rec_kernels *kernels, const float *filters,
                      int band_count, int cepstrum_count, int with_voicing) {
    memset(cepstra, 0, sizeof *cepstra);
    cepstra->kernels = kernels;
    cepstra->filters = filters;
    cepstra->band_count = band_count;
    cepstra->cepstrum_count = cepstrum_count;
    cepstra->with_voicing = with_voicing;
    rec_spectrum_init(&cepstra->spectrum);
    for (int i = 0; i < REC_WINDOW; i++)
        cepstra->window[i] = (float)(0.54 - 0.46 * cos(2.0 * REC_PI * i / (REC_WINDOW - 1)));
    for (int band = 0; band < band_count; band++) {
        const float *filter = filters + band * REC_FFT_BINS;
        int first = 0, end = REC_FFT_HALF; /* mel filters are zero at the last bin */
        while (first < end && filter[first] == 0.0f) first++;
        while (end > first && filter[end - 1] == 0.0f) end--;
        int width = rec_padded(end - first, REC_LANES);
        cepstra->band_width[band] = width;
        cepstra->band_first[band] = first + width > REC_FFT_HALF ? REC_FFT_HALF - width : first;
        for (int k = 0; k < cepstrum_count; k++)
            cepstra->cosines[k * REC_MAX_BANDS + band] =
                (float)(sqrt(2.0 / band_count) * cos(REC_PI * k * (band + 0.5) / band_count));
    }
}

int rec_cepstra_take(rec_cepstra *cepstra, const float *samples, int count) {
    if (count > REC_HOP - cepstra->filled) count = REC_HOP - cepstra->filled;
    float *out = cepstra->samples + REC_VOICING_SPAN - REC_HOP + cepstra->filled;
    for (int i = 0; i < count; i++) /* NaN fails the comparison too */
        out[i] = fabsf(samples[i]) <= 1e4f ? samples[i] * FULL_SCALE : 0.0f;
    cepstra->filled += count;
    return count;
}

static void remove_offset(rec_cepstra *cepstra) {
    float *hop = cepstra->samples + REC_VOICING_SPAN - REC_HOP;
    float input = cepstra->last_input, output = cepstra->last_output;
    /* Two samples a step halve the chain of dependent operations. */
    for (int i = 0; i < REC_HOP; i += 2) {
        float first = hop[i] - input, second = hop[i + 1] - hop[i];
        input = hop[i + 1];
        hop[i] = first + DC_POLE * output;
        output = (second + DC_POLE * first) + (DC_POLE * DC_POLE) * output;
        hop[i + 1] = output;
    }
    cepstra->last_input = input;
    cepstra->last_output = fabsf(output) < 1e-6f ? 0.0f : output; /* denormals are slow */
}

void rec_cepstra_measure(rec_cepstra *cepstra, float *measures) {
    const rec_kernels *kernels = cepstra->kernels;
    float frame[REC_FFT_SIZE], power[REC_FFT_BINS];
    float bands[REC_MAX_BANDS], log_bands[REC_MAX_BANDS] = {0};
    remove_offset(cepstra);
    const float *samples = cepstra->samples + REC_VOICING_SPAN - REC_WINDOW;
    for (int i = 0; i < REC_WINDOW; i++)
        frame[i] = (samples[i] - PRE_EMPHASIS * samples[i - 1]) * cepstra->window[i];
    memset(frame + REC_WINDOW, 0, (REC_FFT_SIZE - REC_WINDOW) * sizeof(float));
    rec_spectrum_power(&cepstra->spectrum, kernels, frame, power);

    for (int band = 0; band < cepstra->band_count; band++) {
        int first = cepstra->band_first[band];
        float sum = kernels->dot(cepstra->filters + band * REC_FFT_BINS + first, power + first,
                                 cepstra->band_width[band]);
        bands[band] = sum > POWER_FLOOR ? sum : POWER_FLOOR;
    }
    for (int band = 0; band < cepstra->band_count; band++) log_bands[band] = logf(bands[band]);
    kernels->dots(cepstra->cosines, REC_MAX_BANDS, cepstra->cepstrum_count, log_bands,
                  rec_padded(cepstra->band_count, REC_LANES), measures);
    /* Parseval: the power of bins 0 to 256 from the samples, which is one dot product. */
    float energy = 0.5f * (kernels->dot(frame, frame, REC_WINDOW) + power[0] + power[REC_FFT_HALF]);
    measures[0] = logf(energy > 1.0f ? energy : 1.0f);
    if (cepstra->with_voicing)
        rec_voicing_measure(kernels, cepstra->samples, power, bands, log_bands,
                            cepstra->band_count, measures + cepstra->cepstrum_count);

    memmove(cepstra->samples, cepstra->samples + REC_HOP,
            (REC_VOICING_SPAN - REC_HOP) * sizeof(float));
    cepstra->filled = 0;
}
