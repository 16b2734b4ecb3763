/* The vec_* operations in AVX2. */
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
/* Most shuffles work on each half alone, and leave the middle quarters swapped. */
static inline vec in_order(vec a) {
    return _mm256_castpd_ps(_mm256_permute4x64_pd(_mm256_castps_pd(a), 0xd8));
}
static inline void vec_store_unzipped(float *even, float *odd, vec first, vec second) {
    vec_store(even, in_order(_mm256_shuffle_ps(first, second, 0x88)));
    vec_store(odd, in_order(_mm256_shuffle_ps(first, second, 0xdd)));
}
static inline void vec_store_transposed(float *to, int step, const vec *rows) {
    vec quarters[8];
    unrolled_for (int k = 0; k < 8; k += 4) {
        vec a = _mm256_unpacklo_ps(rows[k], rows[k + 1]);
        vec b = _mm256_unpacklo_ps(rows[k + 2], rows[k + 3]);
        vec c = _mm256_unpackhi_ps(rows[k], rows[k + 1]);
        vec d = _mm256_unpackhi_ps(rows[k + 2], rows[k + 3]);
        quarters[k] = _mm256_shuffle_ps(a, b, 0x44),
        quarters[k + 1] = _mm256_shuffle_ps(a, b, 0xee);
        quarters[k + 2] = _mm256_shuffle_ps(c, d, 0x44),
                     quarters[k + 3] = _mm256_shuffle_ps(c, d, 0xee);
    }
    unrolled_for (int k = 0; k < 4; k++) {
        vec_store(to + k * step, _mm256_permute2f128_ps(quarters[k], quarters[k + 4], 0x20));
        vec_store(to + (k + 4) * step, _mm256_permute2f128_ps(quarters[k], quarters[k + 4], 0x31));
    }
}
static inline vec vec_add(vec a, vec b) { return _mm256_add_ps(a, b); }
static inline vec vec_sub(vec a, vec b) { return _mm256_sub_ps(a, b); }
static inline vec vec_mul(vec a, vec b) { return _mm256_mul_ps(a, b); }
static inline vec vec_max(vec a, vec b) { return _mm256_max_ps(a, b); }
static inline vec vec_abs(vec a) { return _mm256_andnot_ps(_mm256_set1_ps(-0.0f), a); }
static inline vec vec_within(vec a, vec limit) {
    return _mm256_and_ps(a, _mm256_cmp_ps(vec_abs(a), limit, _CMP_LE_OQ));
}
static inline vec vec_mul_add(vec a, vec b, vec c) { return _mm256_fmadd_ps(a, b, c); }
static inline vec vec_sub_product(vec a, vec b, vec c) { return _mm256_fnmadd_ps(b, c, a); }
static inline vec vec_reversed(vec a) {
    return _mm256_permutevar8x32_ps(a, _mm256_set_epi32(0, 1, 2, 3, 4, 5, 6, 7));
}
static inline vec vec_pair_sums(vec a, vec b) { return in_order(_mm256_hadd_ps(a, b)); }
static inline __m128 fold(vec a) {
    return _mm_add_ps(_mm256_castps256_ps128(a), _mm256_extractf128_ps(a, 1));
}
static inline float vec_sum(vec a) {
    __m128 four = fold(a), two = _mm_add_ps(four, _mm_movehl_ps(four, four));
    return _mm_cvtss_f32(_mm_add_ss(two, _mm_movehdup_ps(two)));
}
static inline float vec_largest(vec a) {
    __m128 four = _mm_max_ps(_mm256_castps256_ps128(a), _mm256_extractf128_ps(a, 1));
    __m128 two = _mm_max_ps(four, _mm_movehl_ps(four, four));
    return _mm_cvtss_f32(_mm_max_ss(two, _mm_movehdup_ps(two)));
}
static inline void vec_four_sums(vec a, vec b, vec c, vec d, float *out) {
    _mm_storeu_ps(out, fold(_mm256_hadd_ps(_mm256_hadd_ps(a, b), _mm256_hadd_ps(c, d))));
}
static inline vec vec_split(vec x, vec *exponent) {
    __m256i bits = _mm256_castps_si256(x), root_half = _mm256_castps_si256(vec_all(0.70710678f));
    __m256i whole = _mm256_srai_epi32(_mm256_sub_epi32(bits, root_half), 23);
    *exponent = _mm256_cvtepi32_ps(whole);
    return _mm256_castsi256_ps(_mm256_sub_epi32(bits, _mm256_slli_epi32(whole, 23)));
}
static inline vec vec_low_bits_to_exponent(vec x) {
    return _mm256_castsi256_ps(_mm256_slli_epi32(_mm256_castps_si256(x), 23));
}
