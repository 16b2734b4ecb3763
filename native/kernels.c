#include "kernels.h"

#if defined(__arm__)
#include <sys/auxv.h>
#define ARM_HWCAP_NEON (1ul << 12)
#elif defined(REC_HAS_NEON_DOT)
#include <sys/auxv.h>
#define ARM_HWCAP_DOT_PRODUCT (1ul << 20)
#endif

extern const rec_kernels rec_kernels_portable, rec_kernels_avx2, rec_kernels_neon,
    rec_kernels_neon_dot;

const rec_kernels *rec_kernels_select(int portable) {
    if (portable) return &rec_kernels_portable;
#if defined(__x86_64__)
    if (__builtin_cpu_supports("avx2") && __builtin_cpu_supports("fma")) return &rec_kernels_avx2;
#elif defined(__aarch64__)
#if defined(REC_HAS_NEON_DOT)
    if (getauxval(AT_HWCAP) & ARM_HWCAP_DOT_PRODUCT) return &rec_kernels_neon_dot;
#endif
    return &rec_kernels_neon;
#elif defined(__arm__) && defined(__ARM_PCS_VFP) && !defined(__clang__)
    /* 32-bit Raspberry Pi OS is built for boards that may lack NEON. */
    if (getauxval(AT_HWCAP) & ARM_HWCAP_NEON) return &rec_kernels_neon;
#endif
    return &rec_kernels_portable;
}

const char *rec_kernels_name(const rec_kernels *kernels) { return kernels->name; }
