#include "encoder.h"

#include <stdlib.h>
#include <string.h>

struct rec_encoder {
    const rec_kernels *kernels;
    const rec_encoder_weights *weights;
    int measure_count, ring_length, newest;
    float stack[REC_ENCODER_MAX_WIDTH];
    float rings[]; /* each block's past inputs: block_count x ring_length x channels */
};

rec_encoder *rec_encoder_create(const rec_kernels *kernels, const rec_encoder_weights *weights,
                                int measure_count) {
    int ring_length = 1;
    for (int block = 0; block < weights->block_count; block++)
        while (ring_length <= (weights->taps - 1) * weights->dilations[block]) ring_length *= 2;
    size_t ring_floats = (size_t)(weights->block_count * ring_length * weights->channels);
    rec_encoder *encoder = calloc(1, sizeof *encoder + ring_floats * sizeof(float));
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
        encoder->stack[kept + i] = (measures[i] - weights->input_means[i]) * weights->input_scales[i];
}

static void apply(const rec_kernels *kernels, const rec_layer *layer, const float *input,
                  float *restrict out) {
    int16_t rounded[REC_ENCODER_MAX_WIDTH];
    int32_t sums[REC_ENCODER_MAX_WIDTH];
    float step = kernels->quantise(input, layer->columns, rounded);
    kernels->byte_dots(layer->weights, layer->rows, rounded, layer->columns, sums);
    for (int row = 0; row < layer->rows; row++)
        out[row] = (float)sums[row] * step * layer->scales[row] + layer->biases[row];
}

void rec_encoder_step(rec_encoder *encoder, float *out) {
    const rec_kernels *kernels = encoder->kernels;
    const rec_encoder_weights *weights = encoder->weights;
    const int channels = weights->channels, wrap = encoder->ring_length - 1;
    const size_t bytes = (size_t)channels * sizeof(float);
    float state[REC_ENCODER_MAX_WIDTH], mixed[REC_ENCODER_MAX_WIDTH], change[REC_ENCODER_MAX_WIDTH];

    encoder->newest = (encoder->newest + 1) & wrap;
    apply(kernels, &weights->layers[0], encoder->stack, state);
    for (int block = 0; block < weights->block_count; block++) {
        float *ring = encoder->rings + block * encoder->ring_length * channels;
        memcpy(ring + encoder->newest * channels, state, bytes);
        memset(mixed, 0, bytes);
        for (int tap = 0; tap < weights->taps; tap++) {
            int age = (weights->taps - 1 - tap) * weights->dilations[block];
            int slot = (encoder->newest + encoder->ring_length - age) & wrap;
            kernels->multiply_add(weights->depthwise + (block * weights->taps + tap) * channels,
                                  ring + slot * channels, channels, mixed);
        }
        apply(kernels, &weights->layers[1 + block], mixed, change);
        kernels->add_rectified(change, channels, state);
    }
    apply(kernels, &weights->layers[1 + weights->block_count], state, out);
}
