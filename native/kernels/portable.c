/* Plain C: the fallback, and the reference that tests hold the vector code against. */
#include <math.h>

#include "../kernels.h"

#define WIDTH 1
typedef float vec;

static inline vec vec_all(float x) { return x; }
static inline vec vec_load(const float *from) { return *from; }
static inline void vec_store(float *to, vec x) { *to = x; }
static inline void vec_store_rounded(int16_t *to, vec x) { *to = (int16_t)lrintf(x); }
static inline void vec_store_unzipped(float *even, float *odd, vec first, vec second) {
    *even = first, *odd = second;
}
/* Writes the columns of a square of WIDTH vectors as rows, `step` floats apart. */
static inline void vec_store_transposed(float *to, int step, const vec *rows) {
    (void)step;
    *to = rows[0];
}
static inline vec vec_add(vec a, vec b) { return a + b; }
static inline vec vec_sub(vec a, vec b) { return a - b; }
static inline vec vec_mul(vec a, vec b) { return a * b; }
static inline vec vec_max(vec a, vec b) { return a > b ? a : b; }
static inline vec vec_abs(vec a) { return fabsf(a); }
static inline vec vec_within(vec a, vec limit) { return fabsf(a) <= limit ? a : 0.0f; }
static inline vec vec_mul_add(vec a, vec b, vec c) { return a * b + c; }
static inline vec vec_sub_product(vec a, vec b, vec c) { return a - b * c; }
static inline vec vec_log(vec a) { return logf(a); }
static inline vec vec_exp(vec a) { return expf(a); }
static inline vec vec_reversed(vec a) { return a; }
/* The sums of neighbours, in the lanes of a followed by those of b. */
static inline vec vec_pair_sums(vec a, vec b) { return a + b; }
static inline float vec_sum(vec a) { return a; }
static inline float vec_largest(vec a) { return a; }
static inline void vec_four_sums(vec a, vec b, vec c, vec d, float *out) {
    out[0] = a, out[1] = b, out[2] = c, out[3] = d;
}

/* The exact sums of a tile's rows. `excess` is what the 128 in each word adds to a lower row. */
static inline void tile_sums(const int16_t *words, const int16_t *x, int columns, int32_t excess,
                             vec *out) {
    enum { HALF = REC_TILE_ROWS / 2 };
    /* Unsigned, because the sums of whole words wrap around. The differences do not. */
    uint32_t whole[HALF] = {0}, upper[HALF] = {0};
    for (int i = 0; i < columns; i += 8, words += 8 * HALF)
        for (int r = 0; r < HALF; r++)
            unrolled_for (int k = 0; k < 8; k++) {
                const int16_t word = words[k / 2 * 2 * HALF + 2 * r + k % 2];
                whole[r] += (uint32_t)(word * x[i + k]);
                upper[r] += (uint32_t)((int16_t)(word >> 8) * x[i + k]);
            }
    for (int r = 0; r < HALF; r++) {
        out[r] = (float)(int32_t)upper[r];
        out[HALF + r] = (float)(int32_t)(whole[r] - 256 * upper[r] - (uint32_t)excess);
    }
}

#include "all.h"

const rec_kernels rec_kernels_portable = KERNEL_TABLE("portable");
