/* NEON, for 64-bit ARM and for 32-bit ARM from the Raspberry Pi 2 on. */
#include "../kernels.h"

#if defined(__aarch64__) || (defined(__arm__) && defined(__ARM_PCS_VFP) && !defined(__clang__))
#if defined(__arm__)
#pragma GCC target("arch=armv7-a", "fpu=neon")
#endif
#include <string.h>

#include "neon_vectors.h"

#if defined(__aarch64__)
/* There are registers enough to sum even and odd columns apart, so words load as they lie. */
static inline void word_sums(const int16_t *words, const int16_t *x, int columns, int32x4_t *whole,
                             int32x4_t *upper) {
    int32x4_t sums[4][4];
    unrolled_for (int k = 0; k < 16; k++) sums[k / 4][k % 4] = vdupq_n_s32(0);
    for (const int16_t *end = x + columns; x < end; x += 2, words += 32) {
        int32_t both;
        memcpy(&both, x, sizeof both);
        const int16x8_t pair = vreinterpretq_s16_s32(vdupq_n_s32(both));
        unrolled_for (int k = 0; k < 4; k++) {
            const int16x8_t w = vld1q_s16(words + 8 * k), high_bytes = vshrq_n_s16(w, 8);
            sums[k][0] = vmlal_s16(sums[k][0], vget_low_s16(w), vget_low_s16(pair));
            sums[k][1] = vmlal_high_s16(sums[k][1], w, pair);
            sums[k][2] = vmlal_s16(sums[k][2], vget_low_s16(high_bytes), vget_low_s16(pair));
            sums[k][3] = vmlal_high_s16(sums[k][3], high_bytes, pair);
        }
    }
    unrolled_for (int k = 0; k < 4; k++)
        whole[k] = vpaddq_s32(sums[k][0], sums[k][1]),
        upper[k] = vpaddq_s32(sums[k][2], sums[k][3]);
}
#else
/* A macro, because the lane must be a constant. Adds one column to the sums of eight words. */
#define ADD_COLUMN(k, w, x, lane)                                                        \
    do {                                                                                 \
        const int16x8_t high_bytes = vshrq_n_s16(w, 8);                                  \
        whole[k] = vmlal_lane_s16(whole[k], vget_low_s16(w), x, lane);                   \
        whole[k + 1] = vmlal_lane_s16(whole[k + 1], vget_high_s16(w), x, lane);          \
        upper[k] = vmlal_lane_s16(upper[k], vget_low_s16(high_bytes), x, lane);          \
        upper[k + 1] = vmlal_lane_s16(upper[k + 1], vget_high_s16(high_bytes), x, lane); \
    } while (0)

#define ADD_COLUMN_PAIR(x, lane)                           \
    unrolled_for (int k = 0; k < 4; k += 2, words += 16) { \
        const int16x8x2_t pair = vld2q_s16(words);         \
        ADD_COLUMN(k, pair.val[0], x, lane);               \
        ADD_COLUMN(k, pair.val[1], x, lane + 1);           \
    }

static inline void word_sums(const int16_t *words, const int16_t *x, int columns, int32x4_t *whole,
                             int32x4_t *upper) {
    unrolled_for (int k = 0; k < 4; k++) whole[k] = upper[k] = vdupq_n_s32(0);
    for (const int16_t *end = x + columns; x < end; x += 4) {
        const int16x4_t four = vld1_s16(x);
        ADD_COLUMN_PAIR(four, 0)
        ADD_COLUMN_PAIR(four, 2)
    }
}
#endif

static inline void tile_sums(const int16_t *words, const int16_t *x, int columns, int32_t excess,
                             vec *out) {
    int32x4_t whole[4], upper[4];
    word_sums(words, x, columns, whole, upper);
    unrolled_for (int k = 0; k < 4; k++) {
        uint32x4_t lower = vsubq_u32(vreinterpretq_u32_s32(whole[k]),
                                     vshlq_n_u32(vreinterpretq_u32_s32(upper[k]), 8));
        lower = vsubq_u32(lower, vdupq_n_u32((uint32_t)excess));
        out[k] = vcvtq_f32_s32(upper[k]);
        out[4 + k] = vcvtq_f32_s32(vreinterpretq_s32_u32(lower));
    }
}

#include "logarithms.h"

#include "all.h"

const rec_kernels rec_kernels_neon = KERNEL_TABLE("neon");
#endif
