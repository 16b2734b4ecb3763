/* NEON with 8-bit dot products, as on the Raspberry Pi 5. Only this file is compiled for them, so
   the library still loads on older processors. */
#include "../kernels.h"

#if defined(REC_HAS_NEON_DOT)
#if !defined(__ARM_FEATURE_DOTPROD)
#pragma GCC target("arch=armv8.2-a+dotprod")
#endif
#include "neon_vectors.h"

/* Rewrites each four inputs as their high bytes and then their low bytes, all signed, with
   input = 256 * high + low. They come in the order 0, 2, 1, 3, as the weights will. */
static inline void split_into_bytes(int16_t *x, int columns) {
    static const uint8_t order[16] = {1, 5, 3, 7, 0, 4, 2, 6, 9, 13, 11, 15, 8, 12, 10, 14};
    for (int i = 0; i < columns; i += 8) {
        const int16x8_t inputs = vld1q_s16(x + i);
        const int16x8_t split = vsliq_n_s16(inputs, vrshrq_n_s16(inputs, 8), 8);
        vst1q_s8((int8_t *)(x + i), vqtbl1q_s8(vreinterpretq_s8_s16(split), vld1q_u8(order)));
    }
}
#define ARRANGE_INPUTS split_into_bytes

static inline void tile_sums(const int16_t *words, const int16_t *x, int columns, int32_t excess,
                             vec *out) {
    (void)excess; /* flipping a lower row's top bit takes its 128 off */
    int32x4_t high[8], low[8];
    unrolled_for (int k = 0; k < 8; k++) high[k] = low[k] = vdupq_n_s32(0);
    /* Four columns at a time. With more, GCC runs out of registers for the sums. */
    for (const int16_t *end = x + columns; x < end; x += 4, words += 64) {
        const int8x8_t bytes = vld1_s8((const int8_t *)x);
        unrolled_for (int k = 0; k < 4; k++) {
            const int8x16_t first = vreinterpretq_s8_s16(vld1q_s16(words + 8 * k));
            const int8x16_t second = vreinterpretq_s8_s16(vld1q_s16(words + 32 + 8 * k));
            const int8x16_t upper = vtrn2q_s8(first, second);
            const int8x16_t lower = veorq_s8(vtrn1q_s8(first, second), vdupq_n_s8(-128));
            high[k] = vdotq_lane_s32(high[k], upper, bytes, 0);
            low[k] = vdotq_lane_s32(low[k], upper, bytes, 1);
            high[4 + k] = vdotq_lane_s32(high[4 + k], lower, bytes, 0);
            low[4 + k] = vdotq_lane_s32(low[4 + k], lower, bytes, 1);
        }
    }
    unrolled_for (int k = 0; k < 8; k++) out[k] = vcvtq_f32_s32(vmlaq_n_s32(low[k], high[k], 256));
}

#include "logarithms.h"

#include "all.h"

const rec_kernels rec_kernels_neon_dot = KERNEL_TABLE("neon-dot");
#endif
