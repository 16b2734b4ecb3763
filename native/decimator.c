#include "decimator.h"

#include <math.h>

#include "aligned.h"

#define CUTOFF 0.475 /* of the output's rate: flat to 7.1 kHz, and 75 dB down from 8.1 kHz */
#define KAISER_BETA 7.5
#define BATCH 256 /* output samples; a multiple of four */

struct rec_decimator {
    const rec_kernels *kernels;
    int factor, tap_count, held_count;
    float *held;
    REC_ALIGNED float taps[];
};

static double bessel_i0(double x) {
    double sum = 1.0, term = 1.0;
    for (int k = 1; k < 25; k++) sum += term *= x * x / (4.0 * k * k);
    return sum;
}

rec_decimator *rec_decimator_create(const rec_kernels *kernels, int factor) {
    const int reach = REC_DECIMATOR_REACH * factor, tap_count = 2 * reach;
    const int floats = 2 * tap_count + BATCH * factor;
    rec_decimator *decimator =
        rec_allocate_aligned(sizeof *decimator + (size_t)floats * sizeof(float));
    if (!decimator) return NULL;
    decimator->kernels = kernels;
    decimator->factor = factor;
    decimator->tap_count = tap_count;
    decimator->held = decimator->taps + tap_count;
    decimator->held_count = reach - 1; /* zeros before the stream */
    double sum = 0.0;
    for (int i = 0; i < tap_count - 1; i++) {
        const double offset = i - (reach - 1), angle = 2.0 * REC_PI * CUTOFF * offset / factor;
        const double window = bessel_i0(KAISER_BETA * sqrt(1.0 - pow(offset / reach, 2)));
        sum += decimator->taps[i] = (float)(window * (angle == 0.0 ? 1.0 : sin(angle) / angle));
    }
    for (int i = 0; i < tap_count; i++) decimator->taps[i] /= (float)sum;
    return decimator;
}

void rec_decimator_destroy(rec_decimator *decimator) { free(decimator); }

int rec_decimator_run(rec_decimator *decimator, const float *samples, int count, float *out) {
    const int factor = decimator->factor, tap_count = decimator->tap_count;
    int out_count = 0;
    while (count > 0) {
        const int room = tap_count + (BATCH - 1) * factor - decimator->held_count;
        const int part = count < room ? count : room;
        memcpy(decimator->held + decimator->held_count, samples, (size_t)part * sizeof *samples);
        decimator->held_count += part;
        samples += part;
        count -= part;
        if (decimator->held_count < tap_count) break;
        /* Always in fours: a row left over would be summed in another order. */
        float batch[BATCH];
        const int ready = (decimator->held_count - tap_count) / factor + 1;
        decimator->kernels->dots(decimator->held, factor, rec_padded(ready, 4), decimator->taps,
                                 tap_count, batch);
        memcpy(out + out_count, batch, (size_t)ready * sizeof *out);
        out_count += ready;
        decimator->held_count -= ready * factor;
        memmove(decimator->held, decimator->held + ready * factor,
                (size_t)decimator->held_count * sizeof *samples);
    }
    return out_count;
}
