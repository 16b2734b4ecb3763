/* Every kernel. The including file first defines WIDTH, the type `vec`, the vec_* operations
   and `tile_sums`. portable.c shows what each of them does. It may define ARRANGE_INPUTS too. */
#include "basics.h"
#include "encoding.h"
#include "filters.h"
#include "scoring.h"
#include "spectrum.h"

#define KERNEL_TABLE(name)                                                                \
    {name,        dot,          dots,      total, largest, remove_offset, power_spectrum, \
     band_powers, sums_of_four, correlate, mix,   layer,   gaussians,     log_sum_exp}
