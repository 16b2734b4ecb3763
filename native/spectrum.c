#include "spectrum.h"

#include <math.h>
#include <string.h>

#define SIDE REC_FFT_SIDE
static const int reversed[SIDE] = {0, 8, 4, 12, 2, 10, 6, 14, 1, 9, 5, 13, 3, 11, 7, 15};

void rec_spectrum_init(rec_spectrum *spectrum) {
    for (int i = 0; i < REC_FFT_HALF; i++) {
        double angle = -2.0 * REC_PI * (i / SIDE) * (i % SIDE) / REC_FFT_HALF;
        spectrum->twiddle_re[i] = (float)cos(angle);
        spectrum->twiddle_im[i] = (float)sin(angle);
        spectrum->split_cos[i] = (float)cos(REC_PI * i / REC_FFT_HALF);
        spectrum->split_sin[i] = (float)sin(REC_PI * i / REC_FFT_HALF);
    }
}

void rec_spectrum_power(const rec_spectrum *spectrum, const rec_kernels *kernels,
                        const float *samples, float *power) {
    float re[REC_FFT_HALF + 1], im[REC_FFT_HALF + 1];
    float turned_re[REC_FFT_HALF], turned_im[REC_FFT_HALF];
    for (int i = 0; i < REC_FFT_HALF; i++) re[i] = samples[2 * i], im[i] = samples[2 * i + 1];

    /* Columns, twiddles, columns again: every butterfly then works on whole vectors. */
    kernels->fft_columns(re, im);
    for (int row = 0; row < SIDE; row++)
        for (int column = 0; column < SIDE; column++) {
            turned_re[column * SIDE + row] = re[reversed[row] * SIDE + column];
            turned_im[column * SIDE + row] = im[reversed[row] * SIDE + column];
        }
    for (int i = 0; i < REC_FFT_HALF; i++) {
        float a = turned_re[i], b = turned_im[i];
        turned_re[i] = a * spectrum->twiddle_re[i] - b * spectrum->twiddle_im[i];
        turned_im[i] = a * spectrum->twiddle_im[i] + b * spectrum->twiddle_re[i];
    }
    kernels->fft_columns(turned_re, turned_im);
    for (int row = 0; row < SIDE; row++) {
        memcpy(re + row * SIDE, turned_re + reversed[row] * SIDE, SIDE * sizeof(float));
        memcpy(im + row * SIDE, turned_im + reversed[row] * SIDE, SIDE * sizeof(float));
    }

    /* Separate the spectra of the even and the odd samples, and join them. */
    re[REC_FFT_HALF] = re[0], im[REC_FFT_HALF] = im[0];
    for (int k = 0; k < REC_FFT_HALF; k++) {
        int mirror = REC_FFT_HALF - k;
        float even_re = re[k] + re[mirror], even_im = im[k] - im[mirror];
        float odd_re = im[k] + im[mirror], odd_im = re[mirror] - re[k];
        float a = even_re + odd_re * spectrum->split_cos[k] + odd_im * spectrum->split_sin[k];
        float b = even_im + odd_im * spectrum->split_cos[k] - odd_re * spectrum->split_sin[k];
        power[k] = (a * a + b * b) * (0.25f / REC_FFT_SIZE);
    }
    power[REC_FFT_HALF] = (re[0] - im[0]) * (re[0] - im[0]) / REC_FFT_SIZE;
}
