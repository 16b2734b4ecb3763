#include "surroundings.h"

#include <math.h>
#include <stdlib.h>

#define FAINTEST_POWER 1e-4f /* of the phrase's */
#define TALK_POWER 0.1f      /* likewise; fainter voices are somebody else's */
#define FADED_POWER 0.03f
#define LOUDEST 1.5f
#define WORD_EDGE 2 /* frames of a pause that may still belong to a word */

static int at_least(int value, int low) { return value > low ? value : low; }
static int at_most(int value, int high) { return value < high ? value : high; }

static float sum_of(const float *values, int first, int end) {
    float sum = 0.0f;
    for (int t = first; t < end; t++) sum += values[t];
    return sum;
}

/* The value that would stand at `rank` after sorting. It reorders the values. */
static float ranked(float *values, int count, int rank) {
    for (int low = 0, high = count - 1; low < high;) {
        const float pivot = values[rank];
        int i = low, j = high;
        while (i <= j) {
            while (values[i] < pivot) i++;
            while (pivot < values[j]) j--;
            if (i > j) break;
            const float swapped = values[i];
            values[i++] = values[j], values[j--] = swapped;
        }
        if (j < rank) low = i;
        if (rank < i) high = j;
    }
    return values[rank];
}

/* Turns the powers from `first` to `end` into loudness, on which the phrase is at 1 and 20 dB
   under it is 0. The other frames get the background's, which is returned. */
static float to_loudness(float *track, int length, int first, int end, float phrase_power,
                         float *spare) {
    for (int t = first; t < end; t++) {
        const float level = 1.0f + 0.21714724f * logf(track[t] / phrase_power + FAINTEST_POWER);
        spare[t - first] = track[t] = level < LOUDEST ? level : LOUDEST;
    }
    const float background = end > first ? ranked(spare, end - first, (end - first) / 5) : -1.0f;
    for (int t = 0; t < length; t++)
        if (t < first || t >= end) track[t] = background;
    return background;
}

/* A word's last state can reach far into a pause, and so make the next word seem joined to it. */
static int audible_end(const rec_stretches *stretches, const float *powers, int power_count,
                       const int32_t *word) {
    const int first = at_least(word[0] - stretches->power_lag, 0);
    const int end = word[1] - stretches->power_lag;
    if (end <= first || end > power_count) return word[1];
    const float faded = FADED_POWER * sum_of(powers, first, end) / (float)(end - first);
    int loud_end = end;
    while (loud_end > first && powers[loud_end - 1] < faded) loud_end--;
    return word[1] - at_least(end - loud_end - stretches->fading, 0);
}

static float *write_means(const rec_stretches *stretches, const float *track, int start, int stop,
                          float *out) {
    const int before = stretches->before_count, count = before + stretches->after_count;
    for (int i = 1, first = 0; i <= count; i++) {
        const int end = i < before    ? start + stretches->before[i]
                        : i == before ? start
                                      : stop + stretches->after[i - before - 1];
        *out++ = end > first ? sum_of(track, first, end) / (float)(end - first) : track[first];
        first = end;
    }
    return out;
}

int rec_surroundings(const rec_stretches *stretches, const float *log_speech, int frame_count,
                     const float *powers, int power_count, const int32_t *words, int word_count,
                     int ignore_before, float *measures, rec_other_speech *other) {
    const int origin = words[0] + stretches->before[0],
              power_origin = origin - stretches->power_lag;
    const int last = audible_end(stretches, powers, power_count, words + 2 * (word_count - 1));
    const int start = words[0] - origin, stop = at_least(last - origin, start);
    const int length = stop + stretches->after[stretches->after_count - 1];
    float *speech = calloc(3 * (size_t)length, sizeof *speech);
    if (!speech) return 0;
    float *loud_speech = speech + length, *loudness = loud_speech + length;

    const int first = at_least(-power_origin, 0), end = at_most(power_count - power_origin, length);
    for (int t = first; t < end; t++) loudness[t] = powers[power_origin + t];
    const float power = sum_of(loudness, start, stop) / (float)at_least(stop - start, 1);
    const float background =
        to_loudness(loudness, length, first, end, power > 1e-12f ? power : 1e-12f, loud_speech);

    const int ignored = at_most(ignore_before - origin, start - stretches->near);
    for (int t = 0; t < length; t++) {
        if (t < ignored && loudness[t] > background) loudness[t] = background;
        const int is_swallowed = t >= stop && origin + t < words[2 * word_count - 1];
        if (t >= ignored && !is_swallowed && origin + t >= 0 && origin + t < frame_count)
            speech[t] = expf(log_speech[origin + t]);
        loud_speech[t] = loudness[t] > 0.0f ? speech[t] * loudness[t] : 0.0f;
    }

    for (const float *track = speech; track <= loudness; track += length) {
        measures = write_means(stretches, track, start, stop, measures);
        /* A stream decides before the last stretch is encoded, and a recording must agree. */
        if (track != loudness) measures[-1] = 0.0f;
    }
    *measures = background;

    *other = (rec_other_speech){0.0f, 0.0f};
    const int lag = stretches->power_lag;
    const int talk_first = at_least(at_least(words[0] - stretches->talk, ignore_before), lag);
    for (int t = talk_first; t < at_most(words[0], at_most(frame_count, power_count + lag)); t++)
        if (powers[t - lag] > TALK_POWER * power) other->before += expf(log_speech[t]);
    for (int word = 1; word < word_count; word++) {
        float frames = 0.0f;
        const int pause_end = at_most(words[2 * word] - WORD_EDGE - origin, length);
        for (int t = at_least(words[2 * word - 1] + WORD_EDGE - origin, 0); t < pause_end; t++)
            frames += fminf(2.0f * loud_speech[t], 1.0f);
        other->in_worst_pause = fmaxf(other->in_worst_pause, frames);
    }
    free(speech);
    return 1;
}
