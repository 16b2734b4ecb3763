/* The arithmetic that runs for every frame. It is written once, in kernels/, and compiled once
   for each instruction set. */
#ifndef REC_KERNELS_H
#define REC_KERNELS_H

#include <stdint.h>

/* GCC can turn the dot products on for one file. Other compilers need them on throughout. */
#if defined(__aarch64__) && defined(__linux__) && \
    (defined(__ARM_FEATURE_DOTPROD) || (__GNUC__ >= 9 && !defined(__clang__)))
#define REC_HAS_NEON_DOT
#endif

#define REC_LANES 8              /* counts of floats passed to kernels are multiples of this */
#define REC_ALIGNED _Alignas(64) /* for speed only: every kernel takes unaligned data too */
#define unrolled_for _Pragma("GCC unroll 16") for
#define REC_PI 3.14159265358979323846

#define REC_HOP 160
#define REC_WINDOW 400
#define REC_FFT_SIZE 512
#define REC_FFT_HALF (REC_FFT_SIZE / 2)
#define REC_FFT_BINS (REC_FFT_HALF + 1)
#define REC_FFT_SIDE 16 /* the complex FFT of half the size is done as 16 rows of 16 */
#define REC_LAGS 56
#define REC_TILE_ROWS 32
#define REC_MAX_LAYER_WIDTH 512 /* keeps the integer sums within 32 bits */

/* api */
typedef struct rec_kernels rec_kernels;

/* The fastest set that this processor runs, or the portable one. Static storage. */
const rec_kernels *rec_kernels_select(int portable);
/* Every set that this processor runs, from the portable one at 0 to the fastest; then NULL. */
const rec_kernels *rec_kernels_at(int index);
const char *rec_kernels_name(const rec_kernels *kernels);

/* scales * (weights . x) + biases, with 8-bit weights.

   Rows come in tiles of 32. Rows r and r + 16 of a tile share 16-bit words, each of them
   256 * upper + lower + 128, in the order [tile][column / 2][r][column % 2]. Multiplying whole
   words, and then their high bytes, gives the sums of both rows, and no byte has to be widened. */
typedef struct {
    int rows, columns; /* multiples of 32 and of 16 */
    const int16_t *weights;
    const float *scales, *biases;
} rec_layer;
/* end api */

typedef struct {
    REC_ALIGNED float window[REC_WINDOW];
    float twiddle_re[REC_FFT_HALF], twiddle_im[REC_FFT_HALF];
    float split_cos[REC_FFT_HALF / 2], split_sin[REC_FFT_HALF / 2];
} rec_spectrum_tables;

typedef struct { /* four filters, each cut to `width` bins from its `first` */
    const float *weights[4];
    int first[4], width;
} rec_four_bands;

struct rec_kernels {
    const char *name;

    float (*dot)(const float *a, const float *b, int count);
    /* out[r] = matrix[r * row_step ...] . vector */
    void (*dots)(const float *matrix, int row_step, int rows, const float *vector, int count,
                 float *out);
    float (*total)(const float *values, int count);   /* of any count */
    float (*largest)(const float *values, int count); /* of any count above zero */

    /* Scales a hop to 16-bit range in place, with zero for what is no sample, and writes it
       without its offset. Both arrays keep REC_LANES values of the last hop before them. */
    void (*remove_offset)(float *hop, float *out);
    /* Pre-emphasis, which reads samples[-1], the window, and REC_FFT_BINS values of
       |FFT|^2 / REC_FFT_SIZE. Returns their sum. */
    float (*power_spectrum)(const rec_spectrum_tables *tables, const float *samples, float *power);
    /* Each band's power, at least `floor`, and its logarithm. */
    void (*band_powers)(const rec_four_bands *filters, int count, const float *power, float floor,
                        float *bands, float *log_bands);
    /* out[i] is the sum of samples 4 * i to 4 * i + 3. */
    void (*sums_of_four)(const float *samples, int out_count, float *out);
    /* out[lag] = pattern . signal[lag ...], for REC_LAGS lags */
    void (*correlate)(const float *signal, const float *pattern, int count, float *out);

    /* out[i] is the sum over t of weights[t * count + i] * inputs[t][i]. count is a multiple
       of 16. */
    void (*mix)(const float *weights, const float *const *inputs, int taps, int count, float *out);
    /* Applies a layer to its input, rounded to 14 bits and a sign. With a residual, writes
       residual + max(result, 0). */
    void (*layer)(const rec_layer *layer, const float *input, const float *residual, float *out);

    /* Each Gaussian is REC_LANES scales, then their scaled means, and so on for `stride` of each.
       out[g] = log_weights[g] - |frame * scales - scaled means|^2 */
    void (*gaussians)(const float *frame, const float *gaussians, const float *log_weights,
                      int count, int stride, float *out);
    float (*log_sum_exp)(const float *values, int count); /* of any count above zero */
};

static inline int rec_padded(int count, int lanes) { return (count + lanes - 1) / lanes * lanes; }

#endif
