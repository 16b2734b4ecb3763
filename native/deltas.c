#include "deltas.h"

#include <string.h>

void rec_deltas_push(rec_deltas *differences, const float *measures, int count, float *out) {
    static const float first[REC_DELTAS_SPAN] = {0, 0, -0.2f, -0.1f, 0, 0.1f, 0.2f, 0, 0};
    static const float second[REC_DELTAS_SPAN] = {0.04f,  0.04f, 0.01f, -0.04f, -0.1f,
                                                  -0.04f, 0.01f, 0.04f, 0.04f};
    memcpy(differences->recent[differences->next], measures, (size_t)count * sizeof(float));
    differences->next = (differences->next + 1) % REC_DELTAS_SPAN;
    memset(out + count, 0, 2 * (size_t)count * sizeof(float));
    for (int k = 0; k < REC_DELTAS_SPAN; k++) {
        const float *frame = differences->recent[(differences->next + k) % REC_DELTAS_SPAN];
        if (k == REC_DELTAS_SPAN / 2) memcpy(out, frame, (size_t)count * sizeof(float));
        for (int i = 0; i < count; i++) {
            out[count + i] += first[k] * frame[i];
            out[2 * count + i] += second[k] * frame[i];
        }
    }
}
