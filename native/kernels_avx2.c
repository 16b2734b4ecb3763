/* Only this file is compiled for AVX2, so the library still loads on older processors. */
#include "kernels.h"

#if defined(__x86_64__)
#include <immintrin.h>
#if defined(__clang__)
#pragma clang attribute push(__attribute__((target("avx2,fma"))), apply_to = function)
#else
#pragma GCC target("avx2,fma")
#endif

#define WIDTH 8
typedef __m256 vec;

static inline vec vec_all(float x) { return _mm256_set1_ps(x); }
static inline vec vec_load(const float *from) { return _mm256_loadu_ps(from); }
static inline void vec_store(float *to, vec x) { _mm256_storeu_ps(to, x); }
static inline void vec_store_rounded(int16_t *to, vec x) {
    __m256i whole = _mm256_cvtps_epi32(x);
    _mm_storeu_si128((__m128i *)to, _mm_packs_epi32(_mm256_castsi256_si128(whole),
                                                    _mm256_extracti128_si256(whole, 1)));
}
static inline vec vec_add(vec a, vec b) { return _mm256_add_ps(a, b); }
static inline vec vec_sub(vec a, vec b) { return _mm256_sub_ps(a, b); }
static inline vec vec_mul(vec a, vec b) { return _mm256_mul_ps(a, b); }
static inline vec vec_max(vec a, vec b) { return _mm256_max_ps(a, b); }
static inline vec vec_abs(vec a) { return _mm256_andnot_ps(_mm256_set1_ps(-0.0f), a); }
static inline vec vec_mul_add(vec a, vec b, vec c) { return _mm256_fmadd_ps(a, b, c); }
static inline vec vec_mul_sub(vec a, vec b, vec c) { return _mm256_fmsub_ps(a, b, c); }
static inline __m128 fold(vec a) {
    return _mm_add_ps(_mm256_castps256_ps128(a), _mm256_extractf128_ps(a, 1));
}
static inline float vec_sum(vec a) {
    __m128 four = fold(a), two = _mm_add_ps(four, _mm_movehl_ps(four, four));
    return _mm_cvtss_f32(_mm_add_ss(two, _mm_movehdup_ps(two)));
}
static inline void vec_four_sums(vec a, vec b, vec c, vec d, float *out) {
    _mm_storeu_ps(out, fold(_mm256_hadd_ps(_mm256_hadd_ps(a, b), _mm256_hadd_ps(c, d))));
}

static inline __m256i add_products(const int8_t *weights, __m256i x, __m256i sum) {
    __m256i wide = _mm256_cvtepi8_epi16(_mm_loadu_si128((const __m128i *)weights));
    return _mm256_add_epi32(sum, _mm256_madd_epi16(wide, x));
}

static void byte_dots(const int8_t *matrix, int rows, const int16_t *vector, int count,
                      int32_t *out) {
    for (int row = 0; row < rows; row += 4, matrix += 4 * count) {
        __m256i a = _mm256_setzero_si256(), b = a, c = a, d = a;
        for (int i = 0; i < count; i += REC_BYTE_LANES) {
            __m256i x = _mm256_loadu_si256((const __m256i *)(vector + i));
            a = add_products(matrix + i, x, a);
            b = add_products(matrix + count + i, x, b);
            c = add_products(matrix + 2 * count + i, x, c);
            d = add_products(matrix + 3 * count + i, x, d);
        }
        __m256i sums = _mm256_hadd_epi32(_mm256_hadd_epi32(a, b), _mm256_hadd_epi32(c, d));
        _mm_storeu_si128((__m128i *)(out + row), _mm_add_epi32(_mm256_castsi256_si128(sums),
                                                               _mm256_extracti128_si256(sums, 1)));
    }
}

#include "kernels_float.h"

const rec_kernels rec_kernels_avx2 = KERNEL_TABLE("avx2");

#if defined(__clang__)
#pragma clang attribute pop
#endif
#endif
