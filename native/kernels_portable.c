/* Plain C: the fallback, and the reference that tests hold the vector code against. */
#include <math.h>

#include "kernels.h"

#define WIDTH 1
typedef float vec;

static inline vec vec_all(float x) { return x; }
static inline vec vec_load(const float *from) { return *from; }
static inline void vec_store(float *to, vec x) { *to = x; }
static inline void vec_store_rounded(int16_t *to, vec x) { *to = (int16_t)lrintf(x); }
static inline vec vec_add(vec a, vec b) { return a + b; }
static inline vec vec_sub(vec a, vec b) { return a - b; }
static inline vec vec_mul(vec a, vec b) { return a * b; }
static inline vec vec_max(vec a, vec b) { return a > b ? a : b; }
static inline vec vec_abs(vec a) { return fabsf(a); }
static inline vec vec_mul_add(vec a, vec b, vec c) { return a * b + c; }
static inline vec vec_mul_sub(vec a, vec b, vec c) { return a * b - c; }
static inline float vec_sum(vec a) { return a; }
static inline void vec_four_sums(vec a, vec b, vec c, vec d, float *out) {
    out[0] = a, out[1] = b, out[2] = c, out[3] = d;
}

static void byte_dots(const int8_t *matrix, int rows, const int16_t *vector, int count,
                      int32_t *out) {
    for (int row = 0; row < rows; row++, matrix += count) {
        int32_t sum = 0;
        for (int i = 0; i < count; i++) sum += matrix[i] * vector[i];
        out[row] = sum;
    }
}

#include "kernels_float.h"

const rec_kernels rec_kernels_portable = KERNEL_TABLE("portable");
