/* A large mixture, scored in two steps. The first few features bound each Gaussian from above,
   and only those that could still matter are finished. That halves the arithmetic, and leaves
   room in the cache for the encoder's weights. */
#ifndef REC_SCREEN_H
#define REC_SCREEN_H

#include "hmm.h"

#define REC_SCREEN_NEGLIGIBLE 10.0f /* a Gaussian this far under the best one is left out */

typedef struct rec_screen rec_screen;

/* For the model's first density. It borrows the model, and is released by free. NULL when out of
   memory. */
rec_screen *rec_screen_create(const rec_hmm *hmm);
/* As rec_hmm_density, but Gaussians that are negligible beside `rival` may be left out too. */
float rec_screen_density(const rec_screen *screen, const float *frame, float rival);

#endif
