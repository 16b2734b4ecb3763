/* Three voicing measures, each warped so that it does not pile up at a bound. */
#ifndef REC_VOICING_H
#define REC_VOICING_H

#include "kernels.h"

#define REC_VOICING_MEASURES 3
#define REC_VOICING_SPAN 160 /* slowed samples: the window of periodicity and its longest lag */

typedef struct {
    REC_ALIGNED float slow[REC_VOICING_SPAN];
    /* Each lag's products from earlier hops: those in the next window, and in the one after. */
    float next_products[REC_LAGS], later_products[REC_LAGS];
} rec_voicing; /* start zeroed */

/* Writes periodicity, the ratio of power below and above 1 kHz, and spectral flatness. */
void rec_voicing_measure(rec_voicing *voicing, const rec_kernels *kernels, const float *hop,
                         const float *power, const float *bands, const float *log_bands,
                         int band_count, float *out);

#endif
