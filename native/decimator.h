/* Lowers a rate that is a multiple of 16 kHz to 16 kHz. Most microphones need this, and it costs
   less time, memory and delay than a resampler for any ratio. */
#ifndef REC_DECIMATOR_H
#define REC_DECIMATOR_H

#include "kernels.h"

/* api */
typedef struct rec_decimator rec_decimator;

/* NULL when out of memory. */
rec_decimator *rec_decimator_create(const rec_kernels *kernels, int factor);
void rec_decimator_destroy(rec_decimator *decimator);
/* Returns the number of samples written: at most count / factor + 1. Output sample k stands at
   input sample k * factor, and comes once REC_DECIMATOR_REACH * factor more have arrived. */
int rec_decimator_run(rec_decimator *decimator, const float *samples, int count, float *out);
#define REC_DECIMATOR_REACH 40
/* end api */

#endif
