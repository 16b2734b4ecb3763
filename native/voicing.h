/* Three voicing measures, each warped so that it does not pile up at a bound. */
#ifndef REC_VOICING_H
#define REC_VOICING_H

#include "kernels.h"

#define REC_VOICING_MEASURES 3
#define REC_VOICING_SPAN 640 /* samples that periodicity looks at: a frame and the longest lag */

/* Writes periodicity, the ratio of power below and above 1 kHz, and spectral flatness. */
void rec_voicing_measure(const rec_kernels *kernels, const float *samples, const float *power,
                         const float *bands, const float *log_bands, int band_count, float *out);

#endif
