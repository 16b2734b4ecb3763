#include "front_end.h"

#include <math.h>

#include "aligned.h"
#include "deltas.h"

struct rec_front_end {
    const rec_front_end_settings *settings;
    rec_mfcc mfcc;
    rec_deltas deltas;
    rec_encoder *encoder;
    int measure_count, feature_count, odd_hop;
};

static int nearest_codeword(const rec_front_end *front_end, const float *features) {
    const rec_front_end_settings *settings = front_end->settings;
    const int stride = rec_padded(front_end->feature_count, REC_LANES);
    const float no_weight = 0.0f;
    float best = -INFINITY, score;
    int nearest = 0;
    for (int i = 0; i < settings->codeword_count; i++) {
        front_end->mfcc.kernels->gaussians(features, settings->codewords + 2 * i * stride,
                                           &no_weight, 1, stride, &score);
        if (score > best) best = score, nearest = i;
    }
    return nearest;
}

/* These three return where the next frame goes. */
static float *write_frame(const rec_front_end *front_end, float *features, float *frame) {
    const rec_front_end_settings *settings = front_end->settings;
    for (int i = front_end->feature_count; i % REC_LANES; i++) features[i] = 0.0f;
    if (settings->codeword_count) {
        int codeword = nearest_codeword(front_end, features);
        memset(features, 0, REC_LANES * sizeof(float));
        features[0] = (float)codeword;
    }
    memcpy(frame, features, (size_t)settings->stride * sizeof(float));
    return frame + settings->stride;
}

static float *encode_waiting(rec_front_end *front_end, float *frame) {
    REC_ALIGNED float encoded[REC_BATCH_STEPS][REC_MAX_LAYER_WIDTH];
    const int count = rec_encoder_run(front_end->encoder, encoded);
    for (int step = 0; step < count; step++) frame = write_frame(front_end, encoded[step], frame);
    return frame;
}

static float *push(rec_front_end *front_end, const float *measures, float *frame) {
    if (front_end->encoder) {
        rec_encoder_push(front_end->encoder, measures);
        front_end->odd_hop = !front_end->odd_hop;
        const int is_full =
            !front_end->odd_hop && rec_encoder_queue(front_end->encoder) == REC_BATCH_STEPS;
        return is_full ? encode_waiting(front_end, frame) : frame;
    }
    REC_ALIGNED float features[REC_MAX_STRIDE];
    if (front_end->settings->with_deltas)
        rec_deltas_push(&front_end->deltas, measures, front_end->measure_count, features);
    else
        memcpy(features, measures, (size_t)front_end->measure_count * sizeof(float));
    return write_frame(front_end, features, frame);
}

rec_front_end *rec_front_end_create(const rec_kernels *kernels,
                                    const rec_front_end_settings *settings) {
    rec_front_end *front_end = rec_allocate_aligned(sizeof *front_end);
    if (!front_end) return NULL;
    front_end->settings = settings;
    rec_mfcc_init(&front_end->mfcc, kernels, settings->filters, settings->band_count,
                  settings->mfcc_count, settings->with_voicing);
    int count = settings->mfcc_count + (settings->with_voicing ? REC_VOICING_MEASURES : 0);
    int memory_hops = REC_DELTAS_SPAN;
    front_end->measure_count = count;
    front_end->feature_count = settings->with_deltas ? 3 * count : count;
    if (settings->encoder) {
        front_end->encoder = rec_encoder_create(kernels, settings->encoder, count);
        if (!front_end->encoder) {
            free(front_end);
            return NULL;
        }
        front_end->feature_count = settings->encoder->dimension;
        memory_hops = 2 * rec_encoder_memory(front_end->encoder);
    }
    float silence[REC_MAX_MEASURES], unused[REC_BATCH_STEPS * REC_MAX_STRIDE];
    rec_mfcc_measure(&front_end->mfcc, silence);
    for (int hop = 0; hop < memory_hops; hop++) push(front_end, silence, unused);
    if (front_end->encoder) encode_waiting(front_end, unused);
    return front_end;
}

void rec_front_end_destroy(rec_front_end *front_end) {
    if (front_end) rec_encoder_destroy(front_end->encoder);
    free(front_end);
}

int rec_front_end_process(rec_front_end *front_end, const float *samples, int count,
                          float *frames) {
    float *next = frames;
    for (int taken = 0; taken < count;) {
        taken += rec_mfcc_take(&front_end->mfcc, samples + taken, count - taken);
        if (rec_mfcc_ready(&front_end->mfcc)) {
            float measures[REC_MAX_MEASURES];
            rec_mfcc_measure(&front_end->mfcc, measures);
            next = push(front_end, measures, next);
        }
    }
    if (front_end->encoder) next = encode_waiting(front_end, next);
    return (int)((next - frames) / front_end->settings->stride);
}
