/* Samples to energy, mel-cepstra and voicing, 100 times a second. */
#ifndef REC_CEPSTRA_H
#define REC_CEPSTRA_H

#include "spectrum.h"
#include "voicing.h"

#define REC_HOP 160
#define REC_WINDOW 400
#define REC_MAX_BANDS 64
#define REC_MAX_MEASURES (REC_MAX_BANDS + REC_LANES)

typedef struct {
    const rec_kernels *kernels;
    const float *filters; /* borrowed: band_count x REC_FFT_BINS */
    int band_count, cepstrum_count, with_voicing;
    int band_first[REC_MAX_BANDS], band_width[REC_MAX_BANDS];
    float cosines[REC_MAX_BANDS * REC_MAX_BANDS], window[REC_WINDOW];
    rec_spectrum spectrum;
    float samples[REC_VOICING_SPAN], last_input, last_output;
    int filled;
} rec_cepstra;

/* The stream starts as if digital silence came before it. */
void rec_cepstra_init(rec_cepstra *cepstra, const rec_kernels *kernels, const float *filters,
                      int band_count, int cepstrum_count, int with_voicing);
/* Takes samples up to the end of the present hop, and returns how many. */
int rec_cepstra_take(rec_cepstra *cepstra, const float *samples, int count);
static inline int rec_cepstra_ready(const rec_cepstra *cepstra) {
    return cepstra->filled == REC_HOP;
}
/* Measures the frame that ends with this hop, and begins the next hop. */
void rec_cepstra_measure(rec_cepstra *cepstra, float *measures);

#endif
