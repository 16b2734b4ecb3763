#include "counts.h"

#include <stdlib.h>

#define NEGLIGIBLE (-16.0) /* log-probability of a visit that is not worth counting */

static double share(double log_probability, double weight) {
    return log_probability > NEGLIGIBLE ? weight * exp(log_probability) : 0.0;
}

static void add_frame(const rec_counts *counts, const rec_hmm *hmm, int density, const float *frame,
                      float emission, double visits) {
    const size_t first = (size_t)density * (size_t)hmm->component_count;
    const size_t dimension = (size_t)hmm->dimension;
    if (hmm->kind == REC_DISCRETE) {
        counts->occupancy[first + (size_t)rec_hmm_codeword(hmm, frame)] += visits;
        return;
    }
    float scores[REC_MAX_COMPONENTS];
    scores[0] = emission;
    if (hmm->component_count > 1) rec_hmm_components(hmm, density, frame, scores);
    for (size_t g = first; g < first + (size_t)hmm->component_count; g++) {
        double part = share(scores[g - first] - emission, visits);
        if (part == 0.0) continue;
        counts->occupancy[g] += part;
        double *sums = counts->sums + g * dimension;
        for (size_t i = 0; i < dimension; i++) sums[i] += part * frame[i];
        if (hmm->kind == REC_DIAGONAL) {
            double *squares = counts->squares + g * dimension;
            for (size_t i = 0; i < dimension; i++) squares[i] += part * frame[i] * frame[i];
            continue;
        }
        for (size_t i = 0; i < dimension; i++) {
            double *row = counts->squares + (g * dimension + i) * dimension;
            for (size_t k = 0; k < dimension; k++) row[k] += part * frame[i] * frame[k];
        }
    }
}

/* Fills `alphas`, relative to the filler, and returns the score of all paths. */
static double sweep_forward(const rec_hmm *hmm, const float *emissions, const float *filler_scores,
                            int frame_count, double *alphas) {
    double total = -INFINITY;
    for (int t = 0; t < frame_count; t++, alphas += hmm->state_count) {
        for (int s = 0; s < hmm->state_count; s++) {
            double score = filler_scores || t == 0 ? hmm->log_entry[s] : -INFINITY;
            for (int transition = hmm->transition_first[s];
                 t > 0 && transition < hmm->transition_first[s + 1]; transition++)
                score = rec_log_add(score,
                                    alphas[hmm->transition_source[transition] - hmm->state_count] +
                                        hmm->transition_log_probability[transition]);
            alphas[s] =
                score + emissions[hmm->state_density[s]] - (filler_scores ? filler_scores[t] : 0.0);
            if (filler_scores || t == frame_count - 1)
                total = rec_log_add(total, alphas[s] + hmm->log_exit[s]);
        }
        emissions += hmm->density_count;
    }
    return total;
}

static void sweep_backward(const rec_counts *counts, const rec_hmm *hmm, const float *frames,
                           const float *all_emissions, const float *filler_scores, int frame_count,
                           const double *all_alphas, double total, double weight) {
    const int state_count = hmm->state_count;
    double columns[2][REC_MAX_STATES];
    for (int s = 0; s < state_count; s++) columns[(frame_count - 1) & 1][s] = hmm->log_exit[s];
    for (int t = frame_count - 1; t >= 0; t--) {
        const double *alphas = all_alphas + (size_t)t * (size_t)state_count,
                     *betas = columns[t & 1];
        const float *emissions = all_emissions + (size_t)t * (size_t)hmm->density_count;
        double *earlier = columns[!(t & 1)];
        for (int s = 0; s < state_count; s++)
            earlier[s] = filler_scores ? hmm->log_exit[s] : -INFINITY;
        for (int s = 0; s < state_count; s++) {
            const int density = hmm->state_density[s];
            const double onward =
                betas[s] + emissions[density] - (filler_scores ? filler_scores[t] : 0.0);
            const double visits = share(alphas[s] + betas[s] - total, weight);
            for (int transition = hmm->transition_first[s];
                 t > 0 && transition < hmm->transition_first[s + 1]; transition++) {
                const int source = hmm->transition_source[transition];
                const double moved = hmm->transition_log_probability[transition] + onward;
                earlier[source] = rec_log_add(earlier[source], moved);
                counts->transmat[source * state_count + s] +=
                    share(alphas[source - state_count] + moved - total, weight);
            }
            if (visits == 0.0) continue;
            add_frame(counts, hmm, density, frames + (size_t)t * (size_t)hmm->stride,
                      emissions[density], visits);
            if (filler_scores || t == 0)
                counts->startprob[s] += share(hmm->log_entry[s] + onward - total, weight);
            if (filler_scores || t == frame_count - 1)
                counts->exitprob[s] += share(alphas[s] + hmm->log_exit[s] - total, weight);
        }
    }
}

double rec_counts_add(const rec_counts *counts, const rec_hmm *hmm, const float *frames,
                      const float *filler_scores, int frame_count, double weight) {
    if (frame_count < 1) return -INFINITY;
    float *emissions = malloc((size_t)frame_count * (size_t)hmm->density_count * sizeof(float));
    double *alphas = malloc((size_t)frame_count * (size_t)hmm->state_count * sizeof(double));
    double total = NAN;
    if (emissions && alphas) {
        rec_hmm_emissions(hmm, frames, frame_count, emissions);
        total = sweep_forward(hmm, emissions, filler_scores, frame_count, alphas);
        if (total > -INFINITY)
            sweep_backward(counts, hmm, frames, emissions, filler_scores, frame_count, alphas,
                           total, weight);
        for (int t = 0; filler_scores && t < frame_count; t++) total += filler_scores[t];
    }
    free(emissions);
    free(alphas);
    return total;
}
