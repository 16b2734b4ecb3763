#include "kernels.h"

#include <stddef.h>

#if defined(__arm__)
#include <sys/auxv.h>
#define ARM_HWCAP_NEON (1ul << 12)
#elif defined(REC_HAS_NEON_DOT)
#include <sys/auxv.h>
#define ARM_HWCAP_DOT_PRODUCT (1ul << 20)
#endif

extern const rec_kernels rec_kernels_portable, rec_kernels_avx2, rec_kernels_avx512_vnni,
    rec_kernels_neon, rec_kernels_neon_dot;

const rec_kernels *rec_kernels_at(int index) {
    const rec_kernels *sets[3] = {&rec_kernels_portable};
#if defined(__x86_64__)
    if (__builtin_cpu_supports("avx2") && __builtin_cpu_supports("fma"))
        sets[1] = &rec_kernels_avx2;
    if (__builtin_cpu_supports("avx512bw") && __builtin_cpu_supports("avx512vnni"))
        sets[2] = &rec_kernels_avx512_vnni;
#elif defined(__aarch64__)
    sets[1] = &rec_kernels_neon;
#if defined(REC_HAS_NEON_DOT)
    if (getauxval(AT_HWCAP) & ARM_HWCAP_DOT_PRODUCT) sets[2] = &rec_kernels_neon_dot;
#endif
#elif defined(__arm__) && defined(__ARM_PCS_VFP) && !defined(__clang__)
    /* 32-bit Raspberry Pi OS is built for boards that may lack NEON. */
    if (getauxval(AT_HWCAP) & ARM_HWCAP_NEON) sets[1] = &rec_kernels_neon;
#endif
    return index < 3 ? sets[index] : NULL;
}

const rec_kernels *rec_kernels_select(int portable) {
    int index = 0;
    while (!portable && rec_kernels_at(index + 1)) index++;
    return rec_kernels_at(index);
}

const char *rec_kernels_name(const rec_kernels *kernels) { return kernels->name; }
