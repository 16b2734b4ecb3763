/* vec_log and vec_exp by polynomials, to about the precision of a float. They need
   vec_low_bits_to_exponent, and vec_split(x, &e), which returns the m of x = m * 2^e that lies
   between the roots of 1/2 and 2. */

/* For positive, normal x. */
static inline vec vec_log(vec x) {
    /* Least-squares fit of (log(1 + m) - m) / m^2, highest power first. */
    static const float terms[] = {0.0852723213f, -0.143367992f, 0.15010135f,  -0.165703316f,
                                  0.199522098f,  -0.250015715f, 0.333342464f, -0.499999946f};
    vec exponent, m = vec_sub(vec_split(x, &exponent), vec_all(1.0f)), sum = vec_all(terms[0]);
    unrolled_for (int i = 1; i < 8; i++) sum = vec_mul_add(sum, m, vec_all(terms[i]));
    return vec_mul_add(exponent, vec_all(0.69314718f), vec_mul_add(vec_mul(m, m), sum, m));
}

/* For x up to zero. Results under e^-60 are raised to that. */
static inline vec vec_exp(vec x) {
    /* Least-squares fit of 2^f from -1/2 to 1/2. */
    static const float terms[] = {0.00132669704f, 0.00967545975f, 0.0555074262f,
                                  0.240221218f,   0.693146949f,   1.00000007f};
    /* Adding this rounds to a whole number, and leaves it in the low bits as a biased exponent. */
    const vec rounder = vec_all(12582912.0f + 127.0f);
    vec power = vec_mul(vec_max(x, vec_all(-60.0f)), vec_all(1.44269504f));
    vec whole = vec_add(power, rounder), f = vec_sub(power, vec_sub(whole, rounder));
    vec sum = vec_all(terms[0]);
    unrolled_for (int i = 1; i < 6; i++) sum = vec_mul_add(sum, f, vec_all(terms[i]));
    return vec_mul(sum, vec_low_bits_to_exponent(whole));
}
