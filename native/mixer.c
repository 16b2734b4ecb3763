#include "mixer.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

#define STEPS_PER_S 100     /* weights are chosen for a step at a time, from the steps before */
#define SURVEY_RATE_HZ 2000 /* enough samples to compare channels by */
#define DEAD_AFTER_STEPS 500
#define MEMORY 0.97  /* for each step: about a third of a second */
#define OPPOSED -0.6 /* correlations with the first live channel, at which a channel is */
#define AGREEING 0.3 /* turned over and turned back */

typedef struct {
    int index, still_steps, is_inverted;
    float weight, next_weight, previous;
    double sum, square_sum, product_sum; /* in this step */
    double variance, covariance;
} channel;

struct rec_mixer {
    int stride, used_count, first_only, step_frames, survey_every, phase, anchor;
    channel used[];
};

rec_mixer *rec_mixer_create(int rate_hz, int channel_count, uint64_t wanted, int first_only) {
    rec_mixer *mixer = calloc(1, sizeof *mixer + (size_t)channel_count * sizeof(channel));
    if (!mixer) return NULL;
    mixer->stride = channel_count;
    mixer->first_only = first_only;
    mixer->survey_every = rate_hz > SURVEY_RATE_HZ ? rate_hz / SURVEY_RATE_HZ : 1;
    mixer->step_frames = mixer->survey_every * (SURVEY_RATE_HZ / STEPS_PER_S);
    for (int index = 0; index < channel_count; index++)
        if (wanted >> index & 1) mixer->used[mixer->used_count++].index = index;
    for (int c = 0; c < mixer->used_count; c++) {
        channel *used = &mixer->used[c];
        used->weight = used->next_weight = first_only ? (float)!c : 1.0f / (float)mixer->used_count;
        used->still_steps = DEAD_AFTER_STEPS;
        used->previous = NAN;
    }
    return mixer;
}

void rec_mixer_destroy(rec_mixer *mixer) { free(mixer); }

/* On the bits, since a compiler may not turn comparisons of floats into vector code. */
static float bounded(float sample) {
    enum { ONE = 0x3f800000, INFINITE = 0x7f800000 };
    int32_t bits;
    memcpy(&bits, &sample, sizeof bits);
    const int32_t size = bits & INT32_MAX;
    bits = size > INFINITE ? 0 : (bits & INT32_MIN) | (size > ONE ? ONE : size);
    memcpy(&sample, &bits, sizeof bits);
    return sample;
}

static void survey(rec_mixer *mixer, const float *frames, int count) {
    const int every = mixer->survey_every;
    for (int i = (every - mixer->phase % every) % every; i < count; i += every) {
        const float *frame = frames + i * mixer->stride;
        const double anchor = bounded(frame[mixer->used[mixer->anchor].index]);
        for (channel *c = mixer->used; c < mixer->used + mixer->used_count; c++) {
            const float sample = bounded(frame[c->index]);
            if (sample < c->previous || sample > c->previous) c->still_steps = 0;
            c->previous = sample;
            c->sum += sample;
            c->square_sum += (double)sample * sample;
            c->product_sum += sample * anchor;
        }
    }
}

static void choose_weights(rec_mixer *mixer) {
    channel *const end = mixer->used + mixer->used_count, *const anchor =
                                                              mixer->used + mixer->anchor;
    const double count = SURVEY_RATE_HZ / STEPS_PER_S, anchor_mean = anchor->sum / count;
    for (channel *c = mixer->used; c < end; c++) {
        /* The small terms keep a long silence from decaying into slow denormal numbers. */
        c->variance = MEMORY * c->variance + fmax(c->square_sum - c->sum * c->sum / count, 1e-30);
        c->covariance = MEMORY * c->covariance + c->product_sum - c->sum * anchor_mean + 1e-40;
        c->sum = c->square_sum = c->product_sum = 0.0;
        c->weight = c->next_weight;
    }
    int live_count = 0;
    for (channel *c = mixer->used; c < end; c++) {
        if (c->still_steps == DEAD_AFTER_STEPS || ++c->still_steps == DEAD_AFTER_STEPS) continue;
        if (!live_count++) mixer->anchor = (int)(c - mixer->used);
        const double correlation = c->covariance / sqrt(c->variance * anchor->variance);
        c->is_inverted = correlation < (c->is_inverted ? AGREEING : OPPOSED);
    }
    for (channel *c = mixer->used; live_count && c < end; c++) {
        if (mixer->first_only)
            c->next_weight = (float)(c == mixer->used + mixer->anchor);
        else if (c->still_steps == DEAD_AFTER_STEPS)
            c->next_weight = 0.0f;
        else
            c->next_weight = (c->is_inverted ? -1.0f : 1.0f) / (float)live_count;
    }
}

/* A weight that changes does so gradually, or it would click. */
static inline void add_channel(const rec_mixer *mixer, const channel *c, const float *frames,
                               int stride, int count, float *restrict out) {
    const float weight = c->weight, slope = (c->next_weight - weight) / (float)mixer->step_frames;
    const int phase = mixer->phase;
    if (weight == 0.0f && slope == 0.0f) return;
    frames += c->index;
    for (int i = 0; i < count; i++)
        out[i] += (weight + slope * (float)(phase + i)) * frames[i * stride];
}

void rec_mixer_run(rec_mixer *mixer, const float *frames, int count, float *out) {
    if (mixer->stride == 1) {
        for (int i = 0; i < count; i++) out[i] = bounded(frames[i]);
        return;
    }
    while (count > 0) {
        const int left = mixer->step_frames - mixer->phase, part = count < left ? count : left;
        memset(out, 0, (size_t)part * sizeof *out);
        for (const channel *c = mixer->used; c < mixer->used + mixer->used_count; c++) {
            if (mixer->stride == 2) /* as a constant, so that the compiler uses vectors */
                add_channel(mixer, c, frames, 2, part, out);
            else
                add_channel(mixer, c, frames, mixer->stride, part, out);
        }
        for (int i = 0; i < part; i++) out[i] = bounded(out[i]);
        survey(mixer, frames, part);
        mixer->phase = (mixer->phase + part) % mixer->step_frames;
        if (!mixer->phase) choose_weights(mixer);
        frames += part * mixer->stride;
        out += part;
        count -= part;
    }
}
