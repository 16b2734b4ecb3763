/* The vec_* operations on NEON. */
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
