/* NEON, for 64-bit ARM and for 32-bit ARM from the Raspberry Pi 2 on. */
#include "kernels.h"

#if defined(__aarch64__) || (defined(__arm__) && defined(__ARM_PCS_VFP) && !defined(__clang__))
#if defined(__arm__)
#pragma GCC target("arch=armv7-a", "fpu=neon")
#endif
#include <arm_neon.h>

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
static inline int32x4_t rounded(vec x) { return vcvtnq_s32_f32(x); }
static inline vec pair_sums(vec a, vec b) { return vpaddq_f32(a, b); }
static inline int32x4_t whole_pair_sums(int32x4_t a, int32x4_t b) { return vpaddq_s32(a, b); }
#else
static inline vec vec_mul_add(vec a, vec b, vec c) { return vmlaq_f32(c, a, b); }
/* The conversion truncates, so keep eight bits of fraction and round them off. */
static inline int32x4_t rounded(vec x) { return vrshrq_n_s32(vcvtq_n_s32_f32(x, 8), 8); }
static inline vec pair_sums(vec a, vec b) {
    return vcombine_f32(vpadd_f32(vget_low_f32(a), vget_high_f32(a)),
                        vpadd_f32(vget_low_f32(b), vget_high_f32(b)));
}
static inline int32x4_t whole_pair_sums(int32x4_t a, int32x4_t b) {
    return vcombine_s32(vpadd_s32(vget_low_s32(a), vget_high_s32(a)),
                        vpadd_s32(vget_low_s32(b), vget_high_s32(b)));
}
#endif

static inline vec vec_mul_sub(vec a, vec b, vec c) { return vsubq_f32(vmulq_f32(a, b), c); }
static inline void vec_store_rounded(int16_t *to, vec x) { vst1_s16(to, vqmovn_s32(rounded(x))); }
static inline float vec_sum(vec a) {
    float32x2_t two = vadd_f32(vget_low_f32(a), vget_high_f32(a));
    return vget_lane_f32(vpadd_f32(two, two), 0);
}
static inline void vec_four_sums(vec a, vec b, vec c, vec d, float *out) {
    vst1q_f32(out, pair_sums(pair_sums(a, b), pair_sums(c, d)));
}

static inline int32x4_t add_products(const int8_t *weights, int16x8_t first, int16x8_t second,
                                     int32x4_t sum) {
    int8x16_t bytes = vld1q_s8(weights);
    int16x8_t low = vmovl_s8(vget_low_s8(bytes)), high = vmovl_s8(vget_high_s8(bytes));
    sum = vmlal_s16(sum, vget_low_s16(low), vget_low_s16(first));
    sum = vmlal_s16(sum, vget_high_s16(low), vget_high_s16(first));
    sum = vmlal_s16(sum, vget_low_s16(high), vget_low_s16(second));
    return vmlal_s16(sum, vget_high_s16(high), vget_high_s16(second));
}

static void byte_dots(const int8_t *matrix, int rows, const int16_t *vector, int count,
                      int32_t *out) {
    for (int row = 0; row < rows; row += 4, matrix += 4 * count) {
        int32x4_t a = vdupq_n_s32(0), b = a, c = a, d = a;
        for (int i = 0; i < count; i += REC_BYTE_LANES) {
            int16x8_t first = vld1q_s16(vector + i), second = vld1q_s16(vector + i + 8);
            a = add_products(matrix + i, first, second, a);
            b = add_products(matrix + count + i, first, second, b);
            c = add_products(matrix + 2 * count + i, first, second, c);
            d = add_products(matrix + 3 * count + i, first, second, d);
        }
        vst1q_s32(out + row, whole_pair_sums(whole_pair_sums(a, b), whole_pair_sums(c, d)));
    }
}

#include "kernels_float.h"

const rec_kernels rec_kernels_neon = KERNEL_TABLE("neon");
#endif
