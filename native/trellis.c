#include "trellis.h"

#include <stdlib.h>

static inline double join(double a, double b, int forward) {
    return forward ? rec_log_add(a, b) : a > b ? a : b;
}

/* The score that a state must pass in the next frame. Inside a word that fits, most states lie
   far above the filler, but only a few lie near the best. */
static inline double bar_after(const double *column, int state_count, double beam) {
    double best = beam;
    for (int s = 0; s < state_count; s++) best = column[s] > best ? column[s] : best;
    return beam < INFINITY ? best - 2.0 * beam : -INFINITY;
}

typedef struct {        /* what the words that are scored on one take share */
    double *lead;       /* the best score of any word so far, before each frame */
    float *tied_scores; /* frames x `width`, or NULL */
    size_t width;
    const int32_t *tied_states; /* of the present word's densities */
} race;

static inline float emission(const rec_hmm *hmm, int state, const float *frame, int t,
                             const race *shared) {
    const int density = hmm->state_density[state];
    if (shared && shared->tied_scores && shared->tied_states[density] >= 0)
        return shared
            ->tied_scores[(size_t)t * shared->width + (size_t)shared->tied_states[density]];
    return rec_hmm_density(hmm, density, frame);
}

/* Scores are kept relative to the filler, so a path that starts at any frame starts from zero. */
static inline double score_take(const rec_hmm *hmm, const float *frames, const float *filler_scores,
                                int frame_count, int forward, double beam, const race *shared) {
    double *lead = shared ? shared->lead : NULL;
    double columns[2][REC_MAX_STATES], best = -INFINITY, filler_total = 0.0;
    int entry_states = 0, longest_jump = 0, live_states = 0, reach = 0;
    for (int s = 0; s < hmm->state_count; s++) {
        columns[0][s] = columns[1][s] = -INFINITY;
        if (hmm->log_entry[s] > -INFINITY) entry_states = s + 1;
        for (int i = hmm->transition_first[s]; i < hmm->transition_first[s + 1]; i++)
            if (s - hmm->transition_source[i] > longest_jump)
                longest_jump = s - hmm->transition_source[i];
    }
    for (int t = 0; t < frame_count; t++, frames += hmm->stride) {
        const double *before = columns[!(t & 1)], edge = filler_scores ? filler_scores[t] : 0.0;
        double bar = bar_after(before, live_states, beam), *now = columns[t & 1];
        filler_total += edge;
        if (lead && lead[t] - beam > bar) bar = lead[t] - beam;
        if (!live_states && bar > 0.0) {
            for (int s = 0; s < reach; s++) now[s] = -INFINITY;
            continue;
        }
        /* Most rivals die in their first states, and the rest need not be looked at. */
        if (reach < entry_states) reach = entry_states;
        if (reach < live_states + longest_jump) reach = live_states + longest_jump;
        if (reach > hmm->state_count) reach = hmm->state_count;
        live_states = 0;
        for (int s = 0; s < reach; s++) {
            double score = filler_scores || t == 0 ? hmm->log_entry[s] : -INFINITY;
            for (int transition = hmm->transition_first[s];
                 transition < hmm->transition_first[s + 1]; transition++)
                score = join(score,
                             before[hmm->transition_source[transition]] +
                                 hmm->transition_log_probability[transition],
                             forward);
            if (!(score > bar)) {
                now[s] = -INFINITY;
                continue;
            }
            now[s] = score + emission(hmm, s, frames, t, shared) - edge;
            live_states = s + 1;
            if (lead && now[s] > lead[t + 1]) lead[t + 1] = now[s];
            if (filler_scores || t == frame_count - 1)
                best = join(best, now[s] + hmm->log_exit[s], forward);
        }
        if (lead && best > lead[t + 1]) lead[t + 1] = best;
    }
    return best + filler_total;
}

/* Two calls, so that each is compiled without the other's branches. */
static double score_either_way(const rec_hmm *hmm, const float *frames, const float *filler_scores,
                               int frame_count, int forward, double beam, const race *shared) {
    return forward ? score_take(hmm, frames, filler_scores, frame_count, 1, beam, shared)
                   : score_take(hmm, frames, filler_scores, frame_count, 0, beam, shared);
}

int rec_trellis_rivals(const rec_hmm *const *hmms, int hmm_count, int likeliest,
                       const rec_filler *filler, const int32_t *tied_states, const float *frames,
                       const float *filler_scores, int frame_count, int forward, double beam,
                       double *out) {
    const size_t count = (size_t)frame_count,
                 width = filler ? (size_t)filler->tied_states->rows : 0;
    double *lead = malloc((count + 1) * sizeof *lead + count * width * sizeof(float));
    if (!lead) return 0;
    race shared = {lead, filler ? (float *)(lead + count + 1) : NULL, width, tied_states};
    for (size_t t = 0; t <= count; t++) lead[t] = 0.0;
    for (size_t t = 0; filler && t < count; t++)
        rec_filler_speech(filler, frames + t * (size_t)hmms[0]->stride,
                          shared.tied_scores + t * width);
    for (int i = 0; filler && i < likeliest % hmm_count; i++)
        shared.tied_states += hmms[i]->density_count;
    for (int turn = 0; turn < hmm_count; turn++) {
        const int i = (likeliest + turn) % hmm_count;
        if (!i) shared.tied_states = tied_states;
        out[i] =
            score_either_way(hmms[i], frames, filler_scores, frame_count, forward, beam, &shared);
        if (filler) shared.tied_states += hmms[i]->density_count;
    }
    free(lead);
    return 1;
}

int rec_trellis_scores(const rec_hmm *const *hmms, int hmm_count, const float *frames,
                       const float *filler_scores, int frame_count, const int32_t *take_first,
                       const int32_t *take_end, int take_count, int forward, double beam,
                       double *out) {
    for (int take = 0; take < take_count; take++)
        if (take_first[take] < 0 || take_end[take] < take_first[take] ||
            take_end[take] > frame_count)
            return 0;
    for (int take = 0; take < take_count; take++)
        for (int i = 0; i < hmm_count; i++) {
            const int first = take_first[take], count = take_end[take] - first;
            const float *own_frames = frames + (size_t)first * (size_t)hmms[i]->stride;
            const float *own_filler = filler_scores ? filler_scores + first : NULL;
            *out++ = score_either_way(hmms[i], own_frames, own_filler, count, forward, beam, NULL);
        }
    return 1;
}

double rec_trellis_align(const rec_hmm *hmm, const float *frames, const float *filler_scores,
                         int frame_count, double beam, int32_t *states, float *emissions) {
    const size_t state_count = (size_t)hmm->state_count, stride = (size_t)hmm->stride;
    int16_t *came_from = malloc(((size_t)frame_count + 1) * state_count * sizeof *came_from);
    if (!came_from) return NAN;
    double columns[2][REC_MAX_STATES], best = -INFINITY, filler_total = 0.0;
    int last_frame = -1, state = -1;
    for (int s = 0; s < hmm->state_count; s++) columns[1][s] = -INFINITY;
    for (int t = 0; t < frame_count; t++) {
        const double *before = columns[!(t & 1)], edge = filler_scores ? filler_scores[t] : 0.0;
        const double bar = bar_after(before, hmm->state_count, beam);
        double *now = columns[t & 1];
        filler_total += edge;
        states[t] = -1;
        emissions[t] = (float)edge;
        for (int s = 0; s < hmm->state_count; s++) {
            double score = filler_scores || t == 0 ? hmm->log_entry[s] : -INFINITY;
            int source = -1;
            for (int transition = hmm->transition_first[s];
                 transition < hmm->transition_first[s + 1]; transition++) {
                double moved = before[hmm->transition_source[transition]] +
                               hmm->transition_log_probability[transition];
                if (moved > score) score = moved, source = hmm->transition_source[transition];
            }
            came_from[(size_t)t * state_count + (size_t)s] = (int16_t)source;
            if (score > bar)
                score +=
                    rec_hmm_density(hmm, hmm->state_density[s], frames + (size_t)t * stride) - edge;
            else
                score = -INFINITY;
            now[s] = score;
            if ((filler_scores || t == frame_count - 1) && score + hmm->log_exit[s] > best)
                best = score + hmm->log_exit[s], last_frame = t, state = s;
        }
    }
    for (int t = last_frame; t >= 0 && state >= 0; t--) {
        states[t] = state;
        emissions[t] = rec_hmm_density(hmm, hmm->state_density[state], frames + (size_t)t * stride);
        state = came_from[(size_t)t * state_count + (size_t)state];
    }
    free(came_from);
    return isnan(best + filler_total) ? -INFINITY : best + filler_total;
}
