/* The expectation step of Baum-Welch. For takes and `filler_scores`, see trellis.h. */
#ifndef REC_COUNTS_H
#define REC_COUNTS_H

#include "hmm.h"

/* api */
typedef struct {
    double *startprob, *exitprob; /* state_count */
    double *transmat;             /* state_count x state_count, source first */
    double *occupancy;            /* density_count x component_count */
    double *sums;                 /* and x dimension; unused for discrete emissions */
    double *squares;              /* and x dimension again for full covariances */
} rec_counts;

/* Adds a take's expected counts, times `weight`, and returns its forward score. A take that no
   path fits adds nothing and scores -infinity. NaN when out of memory. */
double rec_counts_add(const rec_counts *counts, const rec_hmm *hmm, const float *frames,
                      const float *filler_scores, int frame_count, double weight);
/* end api */

#endif
