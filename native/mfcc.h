/* Samples to energy, mel-cepstra and voicing, 100 times a second. */
#ifndef REC_MFCC_H
#define REC_MFCC_H

#include "voicing.h"

#define REC_MAX_BANDS 64
#define REC_MAX_MEASURES (REC_MAX_BANDS + REC_LANES)

typedef struct {
    rec_spectrum_tables tables;
    rec_voicing voicing;
    REC_ALIGNED float cosines[REC_MAX_BANDS * REC_MAX_BANDS];
    /* Each begins with REC_LANES values from before it: the hop as it came, and the window. */
    float input[REC_LANES + REC_HOP], samples[REC_LANES + REC_WINDOW];
    rec_four_bands filters[REC_MAX_BANDS / 4];
    const rec_kernels *kernels;
    int band_count, mfcc_count, with_voicing, filled;
} rec_mfcc;

/* Borrows `filters`, band_count x REC_FFT_BINS. The stream starts as if digital silence came
   before it. */
void rec_mfcc_init(rec_mfcc *mfcc, const rec_kernels *kernels, const float *filters, int band_count,
                   int mfcc_count, int with_voicing);
/* Takes samples up to the end of the present hop, and returns how many. */
int rec_mfcc_take(rec_mfcc *mfcc, const float *samples, int count);
static inline int rec_mfcc_ready(const rec_mfcc *mfcc) { return mfcc->filled == REC_HOP; }
/* Measures the frame that ends with this hop, and begins the next hop. */
void rec_mfcc_measure(rec_mfcc *mfcc, float *measures);

#endif
