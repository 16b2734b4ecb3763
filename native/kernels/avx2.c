/* Only this file is compiled for AVX2, so the library still loads on older processors. */
#include "../kernels.h"

#if defined(__x86_64__)
#include <immintrin.h>
#include <math.h>
#include <string.h>
#if defined(__clang__)
#pragma clang attribute push(__attribute__((target("avx2,fma"))), apply_to = function)
#else
#pragma GCC target("avx2,fma")
#endif

#include "avx2_vectors.h"

static inline void tile_sums(const int16_t *words, const int16_t *x, int columns, int32_t excess,
                             vec *out) {
    enum { PREFETCH_BYTES = 2048 };
    __m256i whole[2], upper[2];
    whole[0] = whole[1] = _mm256_set1_epi32(-excess), upper[0] = upper[1] = _mm256_setzero_si256();
#pragma GCC unroll 4
    for (const int16_t *end = x + columns; x < end; x += 2) {
        /* On live audio the weights may have left the caches. Asking past their end is safe. */
        __builtin_prefetch((const void *)((uintptr_t)words + PREFETCH_BYTES));
        int32_t both;
        memcpy(&both, x, sizeof both);
        const __m256i pair = _mm256_set1_epi32(both);
        unrolled_for (int k = 0; k < 2; k++, words += 16) {
            /* Unlike a plain load, this one is not repeated for each of its two uses. */
            __m256i w = _mm256_lddqu_si256((const __m256i *)words);
            whole[k] = _mm256_add_epi32(whole[k], _mm256_madd_epi16(w, pair));
            upper[k] = _mm256_add_epi32(upper[k], _mm256_madd_epi16(_mm256_srai_epi16(w, 8), pair));
        }
    }
    unrolled_for (int k = 0; k < 2; k++) {
        out[k] = _mm256_cvtepi32_ps(upper[k]);
        out[2 + k] = _mm256_cvtepi32_ps(_mm256_sub_epi32(whole[k], _mm256_slli_epi32(upper[k], 8)));
    }
}

#include "logarithms.h"

#include "all.h"

const rec_kernels rec_kernels_avx2 = KERNEL_TABLE("avx2");

#if defined(__clang__)
#pragma clang attribute pop
#endif
#endif
