/* AVX2 with AVX-512's dot products. Only this file is compiled for them, so the library still
   loads on older processors. */
#include "../kernels.h"

#if defined(__x86_64__)
#include <immintrin.h>
#include <math.h>
#include <string.h>
#if defined(__clang__)
#pragma clang attribute push(__attribute__((target("avx2,fma,avx512f,avx512bw,avx512vnni"))), \
                             apply_to = function)
#else
#pragma GCC target("avx2,fma,avx512f,avx512bw,avx512vnni")
#endif

#include "avx2_vectors.h"

static inline void store_halves(__m512i sums, vec *out) {
    out[0] = _mm256_cvtepi32_ps(_mm512_castsi512_si256(sums));
    out[1] = _mm256_cvtepi32_ps(_mm512_extracti64x4_epi64(sums, 1));
}

static inline void tile_sums(const int16_t *words, const int16_t *x, int columns, int32_t excess,
                             vec *out) {
    enum { CHAINS = 4 }; /* of sums that need not wait for each other */
    __m512i whole[CHAINS], upper[CHAINS];
    unrolled_for (int k = 0; k < CHAINS; k++) whole[k] = upper[k] = _mm512_setzero_si512();
    for (const int16_t *end = x + columns; x < end;)
        unrolled_for (int k = 0; k < CHAINS; k++, x += 2, words += 32) {
            int32_t both;
            memcpy(&both, x, sizeof both);
            const __m512i pair = _mm512_set1_epi32(both), w = _mm512_loadu_si512(words);
            whole[k] = _mm512_dpwssd_epi32(whole[k], w, pair);
            upper[k] = _mm512_dpwssd_epi32(upper[k], _mm512_srai_epi16(w, 8), pair);
        }
    unrolled_for (int k = 1; k < CHAINS; k++) {
        whole[0] = _mm512_add_epi32(whole[0], whole[k]);
        upper[0] = _mm512_add_epi32(upper[0], upper[k]);
    }
    const __m512i other =
        _mm512_add_epi32(_mm512_slli_epi32(upper[0], 8), _mm512_set1_epi32(excess));
    store_halves(upper[0], out);
    store_halves(_mm512_sub_epi32(whole[0], other), out + 2);
}

#include "logarithms.h"

#include "all.h"

const rec_kernels rec_kernels_avx512_vnni = KERNEL_TABLE("avx512-vnni");

#if defined(__clang__)
#pragma clang attribute pop
#endif
#endif
