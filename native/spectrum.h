/* The power spectrum of 512 real samples, through a complex FFT of half that size. */
#ifndef REC_SPECTRUM_H
#define REC_SPECTRUM_H

#include "kernels.h"

#define REC_FFT_SIZE 512
#define REC_FFT_HALF (REC_FFT_SIZE / 2)
#define REC_FFT_BINS (REC_FFT_HALF + 1)

typedef struct {
    float twiddle_re[REC_FFT_HALF], twiddle_im[REC_FFT_HALF];
    float split_cos[REC_FFT_HALF], split_sin[REC_FFT_HALF];
} rec_spectrum;

void rec_spectrum_init(rec_spectrum *spectrum);
/* Writes REC_FFT_BINS values of |FFT|^2 / REC_FFT_SIZE. */
void rec_spectrum_power(const rec_spectrum *spectrum, const rec_kernels *kernels,
                        const float *samples, float *power);

#define REC_PI 3.14159265358979323846

#endif
