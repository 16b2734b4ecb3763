/* The arithmetic that runs for every frame, in one version per instruction set. */
#ifndef REC_KERNELS_H
#define REC_KERNELS_H

#include <stdint.h>

#define REC_LANES 8        /* float counts passed to kernels are multiples of this */
#define REC_BYTE_LANES 16  /* and columns of 8-bit weights are multiples of this */
#define REC_FFT_SIDE 16    /* a 256-point FFT is done as 16 rows of 16 */

/* api */
typedef struct rec_kernels rec_kernels;

/* The fastest set that this processor runs, or the portable one. Static storage. */
const rec_kernels *rec_kernels_select(int portable);
const char *rec_kernels_name(const rec_kernels *kernels);
/* end api */

struct rec_kernels {
    const char *name;
    float (*dot)(const float *a, const float *b, int count);
    /* out[r] = matrix[r * row_step ...] . vector; rows may overlap. */
    void (*dots)(const float *matrix, int row_step, int rows, const float *vector, int count,
                 float *out);
    /* Each Gaussian is `stride` scales, then `stride` scaled means.
       out[g] = log_weights[g] - |frame * scales - scaled means|^2 */
    void (*gaussians)(const float *frame, const float *gaussians, const float *log_weights,
                      int count, int stride, float *out);
    /* out[i] += a[i] * b[i] */
    void (*multiply_add)(const float *a, const float *b, int count, float *out);
    /* out[i] += max(a[i], 0) */
    void (*add_rectified)(const float *a, int count, float *out);
    /* Rounds to 14 bits and a sign, and returns the size of one step. */
    float (*quantise)(const float *values, int count, int16_t *out);
    /* Exact integer products; rows is a multiple of 4. */
    void (*byte_dots)(const int8_t *matrix, int rows, const int16_t *vector, int count,
                      int32_t *out);
    /* A 16-point FFT down each column of a 16 x 16 array. Rows come out bit-reversed. */
    void (*fft_columns)(float *real, float *imaginary);
};

static inline int rec_padded(int count, int lanes) { return (count + lanes - 1) / lanes * lanes; }

#endif
