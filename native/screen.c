#include "screen.h"

#include "aligned.h"

#define HEAD 24 /* features of the first step */

struct rec_screen {
    const rec_hmm *hmm;
    int is_used;
    REC_ALIGNED float columns[];
};

rec_screen *rec_screen_create(const rec_hmm *hmm) {
    const int is_used = hmm->kind == REC_DIAGONAL && hmm->stride > HEAD &&
                        hmm->component_count % REC_COLUMN_GAUSSIANS == 0;
    const int count = is_used ? hmm->component_count : 0;
    rec_screen *screen =
        rec_allocate_aligned(sizeof *screen + (size_t)(count * 2 * HEAD) * sizeof(float));
    if (!screen) return NULL;
    screen->hmm = hmm, screen->is_used = is_used;
    for (int g = 0; g < count; g++)
        for (int i = 0; i < HEAD; i++) {
            const float *from = hmm->gaussians + 2 * (g * hmm->stride + i) - i % REC_LANES;
            const int place = g % REC_COLUMN_GAUSSIANS;
            float *to = screen->columns + 2 * ((g - place) * HEAD + i * REC_COLUMN_GAUSSIANS);
            to[place] = from[0], to[REC_COLUMN_GAUSSIANS + place] = from[REC_LANES];
        }
    return screen;
}

static float finished(const rec_hmm *hmm, const float *frame, const float *bounds, int g) {
    float score;
    hmm->kernels->gaussians(frame + HEAD, hmm->gaussians + 2 * (g * hmm->stride + HEAD), bounds + g,
                            1, hmm->stride - HEAD, &score);
    return score;
}

float rec_screen_density(const rec_screen *screen, const float *frame, float rival) {
    const rec_hmm *hmm = screen->hmm;
    if (!screen->is_used) return rec_hmm_density(hmm, 0, frame);
    const int count = hmm->component_count;
    REC_ALIGNED float bounds[REC_MAX_COMPONENTS], scores[REC_MAX_COMPONENTS];
    hmm->kernels->gaussian_columns(frame, screen->columns, hmm->log_weights, count, HEAD, bounds);

    const float highest = hmm->kernels->largest(bounds, count);
    if (highest < rival - REC_SCREEN_NEGLIGIBLE) return highest;
    int likeliest = 0, kept[REC_MAX_COMPONENTS], kept_count = 0;
    while (likeliest < count - 1 && bounds[likeliest] != highest) likeliest++;
    const float first_score = finished(hmm, frame, bounds, likeliest);
    const float least = (first_score > rival ? first_score : rival) - REC_SCREEN_NEGLIGIBLE;
    for (int g = 0; g < count; g++) kept[kept_count] = g, kept_count += bounds[g] >= least;
    for (int i = 0; i < kept_count; i++) scores[i] = finished(hmm, frame, bounds, kept[i]);
    return kept_count ? hmm->kernels->log_sum_exp(scores, kept_count) : first_score;
}
