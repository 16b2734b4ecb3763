#include "encoder.h"

#include "aligned.h"

struct rec_encoder {
    const rec_kernels *kernels;
    const rec_encoder_weights *weights;
    int measure_count, ring_length, newest;
    REC_ALIGNED float stack[REC_MAX_LAYER_WIDTH];
    float rings[]; /* each block's past inputs: block_count x ring_length x padded channels */
};

rec_encoder *rec_encoder_create(const rec_kernels *kernels, const rec_encoder_weights *weights,
                                int measure_count) {
    int ring_length = 1;
    for (int block = 0; block < weights->block_count; block++)
        while (ring_length <= (weights->taps - 1) * weights->dilations[block]) ring_length *= 2;
    size_t ring_floats = (size_t)(weights->block_count * ring_length * weights->layers[0].rows);
    rec_encoder *encoder = rec_allocate_aligned(sizeof *encoder + ring_floats * sizeof(float));
    if (!encoder) return NULL;
    encoder->kernels = kernels;
    encoder->weights = weights;
    encoder->measure_count = measure_count;
    encoder->ring_length = ring_length;
    return encoder;
}

void rec_encoder_destroy(rec_encoder *encoder) { free(encoder); }

int rec_encoder_memory(const rec_encoder *encoder) {
    int steps = encoder->weights->stacked_frames;
    for (int block = 0; block < encoder->weights->block_count; block++)
        steps += (encoder->weights->taps - 1) * encoder->weights->dilations[block];
    return steps;
}

void rec_encoder_push(rec_encoder *encoder, const float *measures) {
    const rec_encoder_weights *weights = encoder->weights;
    int count = encoder->measure_count, kept = (weights->stacked_frames - 1) * count;
    memmove(encoder->stack, encoder->stack + count, (size_t)kept * sizeof(float));
    for (int i = 0; i < count; i++)
        encoder->stack[kept + i] =
            (measures[i] - weights->input_means[i]) * weights->input_scales[i];
}

static float *past_input(rec_encoder *encoder, int block, int age) {
    const int slot = (encoder->newest + encoder->ring_length - age) & (encoder->ring_length - 1);
    return encoder->rings +
           (block * encoder->ring_length + slot) * encoder->weights->layers[0].rows;
}

void rec_encoder_step(rec_encoder *encoder, float *out) {
    const rec_kernels *kernels = encoder->kernels;
    const rec_encoder_weights *weights = encoder->weights;
    const int channels = weights->channels, taps = weights->taps, blocks = weights->block_count;
    REC_ALIGNED float mixed[REC_MAX_LAYER_WIDTH], last[REC_MAX_LAYER_WIDTH];

    encoder->newest = (encoder->newest + 1) & (encoder->ring_length - 1);
    float *state = past_input(encoder, 0, 0);
    kernels->layer(&weights->layers[0], encoder->stack, NULL, state);
    for (int block = 0; block < blocks; block++) {
        const float *inputs[REC_MAX_TAPS];
        for (int tap = 0; tap < taps; tap++)
            inputs[tap] = past_input(encoder, block, (taps - 1 - tap) * weights->dilations[block]);
        kernels->mix(weights->depthwise + block * taps * channels, inputs, taps, channels, mixed);
        float *next = block + 1 < blocks ? past_input(encoder, block + 1, 0) : last;
        kernels->layer(&weights->layers[1 + block], mixed, state, next);
        state = next;
    }
    kernels->layer(&weights->layers[1 + blocks], state, NULL, out);
}
