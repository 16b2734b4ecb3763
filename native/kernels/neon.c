/* NEON, for 64-bit ARM and for 32-bit ARM from the Raspberry Pi 2 on. */
#include "../kernels.h"

#if defined(__aarch64__) || (defined(__arm__) && defined(__ARM_PCS_VFP) && !defined(__clang__))
#if defined(__arm__)
#pragma GCC target("arch=armv7-a", "fpu=neon")
#endif
#include <arm_neon.h>
#include <string.h>

#define WIDTH 4
typedef float32x4_t vec;

static inline vec vec_all(float x) { return vdupq_n_f32(x); }
static inline vec vec_load(const float *from) { return vld1q_f32(from); }
static inline void vec_store(float *to, vec x) { vst1q_f32(to, x); }
static inline vec vec_add(vec a, vec b) { return vaddq_f32(a, b); }
static inline vec vec_sub(vec a, vec b) { return vsubq_f32(a, b); }
static inline vec vec_mul(vec a, vec b) { return vmulq_f32(a, b); }
static inline vec vec_max(vec a, vec b) { return vmaxq_f32(a, b); }
static inline vec vec_abs(vec a) { return vabsq_f32(a); }

#if defined(__aarch64__)
static inline vec vec_mul_add(vec a, vec b, vec c) { return vfmaq_f32(c, a, b); }
static inline vec vec_sub_product(vec a, vec b, vec c) { return vfmsq_f32(a, b, c); }
static inline int32x4_t rounded(vec x) { return vcvtnq_s32_f32(x); }
static inline vec vec_pair_sums(vec a, vec b) { return vpaddq_f32(a, b); }
#else
static inline vec vec_mul_add(vec a, vec b, vec c) { return vmlaq_f32(c, a, b); }
static inline vec vec_sub_product(vec a, vec b, vec c) { return vmlsq_f32(a, b, c); }
/* The conversion truncates, so keep eight bits of fraction and round them off. */
static inline int32x4_t rounded(vec x) { return vrshrq_n_s32(vcvtq_n_s32_f32(x, 8), 8); }
static inline vec vec_pair_sums(vec a, vec b) {
    return vcombine_f32(vpadd_f32(vget_low_f32(a), vget_high_f32(a)),
                        vpadd_f32(vget_low_f32(b), vget_high_f32(b)));
}
#endif

static inline void vec_store_rounded(int16_t *to, vec x) { vst1_s16(to, vqmovn_s32(rounded(x))); }
static inline void vec_store_unzipped(float *even, float *odd, vec first, vec second) {
    float32x4x2_t both = vuzpq_f32(first, second);
    vec_store(even, both.val[0]), vec_store(odd, both.val[1]);
}
static inline void vec_store_transposed(float *to, int step, const vec *rows) {
    float32x4x2_t even = vzipq_f32(rows[0], rows[2]), odd = vzipq_f32(rows[1], rows[3]);
    unrolled_for (int k = 0; k < 2; k++) {
        float32x4x2_t columns = vzipq_f32(even.val[k], odd.val[k]);
        vec_store(to + 2 * k * step, columns.val[0]);
        vec_store(to + (2 * k + 1) * step, columns.val[1]);
    }
}
static inline vec vec_within(vec a, vec limit) {
    return vreinterpretq_f32_u32(vandq_u32(vreinterpretq_u32_f32(a), vcaleq_f32(a, limit)));
}
static inline vec vec_reversed(vec a) {
    vec swapped = vrev64q_f32(a);
    return vextq_f32(swapped, swapped, 2);
}
static inline float vec_sum(vec a) {
    float32x2_t two = vadd_f32(vget_low_f32(a), vget_high_f32(a));
    return vget_lane_f32(vpadd_f32(two, two), 0);
}
static inline float vec_largest(vec a) {
    float32x2_t two = vmax_f32(vget_low_f32(a), vget_high_f32(a));
    return vget_lane_f32(vpmax_f32(two, two), 0);
}
static inline void vec_four_sums(vec a, vec b, vec c, vec d, float *out) {
    vst1q_f32(out, vec_pair_sums(vec_pair_sums(a, b), vec_pair_sums(c, d)));
}
static inline vec vec_split(vec x, vec *exponent) {
    int32x4_t bits = vreinterpretq_s32_f32(x),
              root_half = vreinterpretq_s32_f32(vec_all(0.70710678f));
    int32x4_t whole = vshrq_n_s32(vqsubq_s32(bits, root_half), 23);
    *exponent = vcvtq_f32_s32(whole);
    return vreinterpretq_f32_s32(vqsubq_s32(bits, vshlq_n_s32(whole, 23)));
}
static inline vec vec_low_bits_to_exponent(vec x) {
    return vreinterpretq_f32_u32(vshlq_n_u32(vreinterpretq_u32_f32(x), 23));
}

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
