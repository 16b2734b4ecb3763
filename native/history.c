#include "history.h"

#include "hmm.h"

int rec_history_stays(const rec_history *history, int first, const int32_t *states,
                      const float *emissions, int frame_count, float *gains, float *speech_gains,
                      float *over_quiet) {
    if (first < 0 || frame_count > history->row_count - first) return 0;
    const float *quiet = history->quiet + first, *speech = history->speech + first;
    int count = 0;
    double sum = 0.0;
    for (int t = 0; t < frame_count; count++) {
        const int start = t;
        double gain = 0.0, speech_gain = 0.0;
        for (; t < frame_count && states[t] == states[start]; t++) {
            gain += emissions[t] - rec_log_add(quiet[t], speech[t]);
            speech_gain += speech[t] - quiet[t];
            sum += emissions[t] - quiet[t];
        }
        gains[count] = (float)(gain / (t - start));
        speech_gains[count] = (float)(speech_gain / (t - start));
    }
    *over_quiet = (float)sum;
    return count;
}

/* To the rows whose sound is known. */
static void clip(const rec_history *history, int *first, int *end) {
    if (*first < history->lag) *first = history->lag;
    if (*end > history->row_count + history->lag) *end = history->row_count + history->lag;
}

float rec_history_peak_power(const rec_history *history, int first, int end) {
    float peak = 0.0f;
    clip(history, &first, &end);
    for (int t = first; t < end; t++) peak = fmaxf(peak, history->powers[t - history->lag]);
    return peak;
}

float rec_history_speech_frames(const rec_history *history, int first, int end, float margin,
                                float faint, float loud) {
    float count = 0.0f;
    clip(history, &first, &end);
    for (int t = first; t < end && t < history->row_count; t++) {
        const float power = history->powers[t - history->lag];
        const float against = history->quiet[t] - history->speech[t] + margin;
        if (!(against < REC_NEGLIGIBLE_LOG) || power < faint) continue;
        if (history->muted[t - history->lag] != 0.0f) continue;
        const float share = power >= loud ? 1.0f : logf(power / faint) / logf(loud / faint);
        count += share / (1.0f + expf(against));
    }
    return count;
}
