#include "history.h"

#include "hmm.h"

int rec_history_stays(const rec_history *history, int first, const int32_t *states,
                      const float *emissions, int frame_count, int32_t *lengths, float *gains,
                      float *speech_gains, float *over_quiet, int *passed_count) {
    if (first < 0 || frame_count > history->row_count - first) return 0;
    const float *quiet = history->quiet + first, *speech = history->speech + first;
    int count = *passed_count = 0;
    for (int t = 0; t < frame_count; count++) {
        const int start = t;
        double gain = 0.0, speech_gain = 0.0, sum = 0.0;
        if (t && states[t] == states[t - 1] + 2) over_quiet[(*passed_count)++] = 0.0f;
        for (; t < frame_count && states[t] == states[start]; t++) {
            gain += emissions[t] - rec_log_add(quiet[t], speech[t]);
            speech_gain += speech[t] - quiet[t];
            sum += emissions[t] - quiet[t];
        }
        over_quiet[(*passed_count)++] = (float)sum;
        lengths[count] = t - start;
        gains[count] = (float)(gain / (t - start));
        speech_gains[count] = (float)(speech_gain / (t - start));
    }
    return count;
}

/* To the rows whose sound is known. */
static void clip(const rec_history *history, int *first, int *end) {
    if (*first < history->lag) *first = history->lag;
    if (*end > history->row_count + history->lag) *end = history->row_count + history->lag;
}

float rec_history_peak_power(const rec_history *history, int first, int end, int with_muted) {
    float peak = 0.0f;
    clip(history, &first, &end);
    for (int t = first - history->lag; t < end - history->lag; t++)
        if (history->powers[t] > peak && (with_muted || history->muted[t] == 0.0f))
            peak = history->powers[t];
    return peak;
}

float rec_history_low_power(const rec_history *history, int first, int end, int rank) {
    float power = -1.0f;
    clip(history, &first, &end);
    if (end - first <= rank) return 0.0f;
    for (int passed = 0; passed <= rank;) {
        float next = INFINITY;
        int equals = 0;
        for (int t = first - history->lag; t < end - history->lag; t++) {
            if (!(history->powers[t] > power) || history->powers[t] > next) continue;
            equals = history->powers[t] < next ? 1 : equals + 1;
            next = history->powers[t];
        }
        if (!equals) break;
        power = next, passed += equals;
    }
    return fmaxf(power, 0.0f);
}

float rec_history_speech_frames(const rec_history *history, int first, int end, float margin,
                                float faint, float loud, int with_muted) {
    float count = 0.0f;
    clip(history, &first, &end);
    for (int t = first; t < end && t < history->row_count; t++) {
        const float power = history->powers[t - history->lag];
        const float against = history->quiet[t] - history->speech[t] + margin;
        if (!(against < REC_NEGLIGIBLE_LOG) || power < faint) continue;
        if (!with_muted && history->muted[t - history->lag] != 0.0f) continue;
        const float share = power >= loud ? 1.0f : logf(power / faint) / logf(loud / faint);
        count += share / (1.0f + expf(against));
    }
    return count;
}
