#include "pacer.h"

#include <math.h>
#include <stdlib.h>

#define SURVEY_RATE_HZ 4000
#define FLOOR_BLOCKS 32       /* the noise floor is the faintest of these */
#define SOUND_OVER_FLOOR 2.5f /* 4 dB */
#define SHORTEST_WORD_S 0.2f
#define WORD_DECIDED_S 0.45f /* after the sound, nearly always */
#define PHRASE_DECIDED_S 0.9f
#define WAIT_AFTER_WORD_S 0.11f
#define WAIT_IN_QUIET_S 0.29f

struct rec_pacer {
    int rate_hz, channel_count, newest;
    float waited_s, since_sound_s, since_onset_s;
    float powers[]; /* FLOOR_BLOCKS for each channel */
};

rec_pacer *rec_pacer_create(int rate_hz, int channel_count) {
    const size_t count = (size_t)channel_count * FLOOR_BLOCKS;
    rec_pacer *pacer = calloc(1, sizeof *pacer + count * sizeof(float));
    if (!pacer) return NULL;
    pacer->rate_hz = rate_hz;
    pacer->channel_count = channel_count;
    pacer->since_onset_s = SHORTEST_WORD_S;
    return pacer;
}

void rec_pacer_destroy(rec_pacer *pacer) { free(pacer); }

/* Differences over a quarter of a millisecond keep the formants, and drop offset and rumble. */
static float band_power(const rec_pacer *pacer, const float *samples, int count) {
    const int every = pacer->rate_hz > SURVEY_RATE_HZ ? pacer->rate_hz / SURVEY_RATE_HZ : 1;
    const int step = every * pacer->channel_count;
    float sum = 0.0f;
    for (int i = step; i < count * pacer->channel_count; i += step)
        sum += (samples[i] - samples[i - step]) * (samples[i] - samples[i - step]);
    return sum / (float)count;
}

static int holds_sound(rec_pacer *pacer, const float *frames, int count) {
    int found = 0;
    pacer->newest = (pacer->newest + 1) % FLOOR_BLOCKS;
    for (int channel = 0; channel < pacer->channel_count; channel++) {
        float *powers = pacer->powers + channel * FLOOR_BLOCKS;
        const float power = powers[pacer->newest] = band_power(pacer, frames + channel, count);
        for (int i = 0; i < FLOOR_BLOCKS; i++) found |= power > SOUND_OVER_FLOOR * powers[i];
    }
    return found;
}

int rec_pacer_is_due(rec_pacer *pacer, const float *frames, int count) {
    const float block_s = (float)count / (float)pacer->rate_hz;
    if (holds_sound(pacer, frames, count)) {
        if (pacer->since_sound_s >= PHRASE_DECIDED_S) pacer->since_onset_s = 0.0f;
        pacer->since_sound_s = 0.0f;
    } else {
        pacer->since_sound_s = fminf(pacer->since_sound_s + block_s, PHRASE_DECIDED_S);
    }
    pacer->since_onset_s = fminf(pacer->since_onset_s + block_s, SHORTEST_WORD_S);
    pacer->waited_s += block_s;
    float wait_s = pacer->since_sound_s < WORD_DECIDED_S ? 0.0f : WAIT_AFTER_WORD_S;
    if (pacer->since_sound_s >= PHRASE_DECIDED_S || pacer->since_onset_s < SHORTEST_WORD_S)
        wait_s = WAIT_IN_QUIET_S;
    if (pacer->waited_s < wait_s) return 0;
    pacer->waited_s = 0.0f;
    return 1;
}
