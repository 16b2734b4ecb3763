#include "encoder.h"

#include "aligned.h"

struct rec_encoder {
    const rec_kernels *kernels;
    const rec_encoder_weights *weights;
    int measure_count, ring_length, next_slot, waiting;
    REC_ALIGNED float stack[REC_MAX_LAYER_WIDTH], queue[REC_BATCH_STEPS][REC_MAX_LAYER_WIDTH];
    float rings[]; /* each block's past inputs: block_count x ring_length x padded channels */
};

rec_encoder *rec_encoder_create(const rec_kernels *kernels, const rec_encoder_weights *weights,
                                int measure_count) {
    int ring_length = 1;
    for (int block = 0; block < weights->block_count; block++)
        while (ring_length < (weights->taps - 1) * weights->dilations[block] + REC_BATCH_STEPS)
            ring_length *= 2;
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

int rec_encoder_queue(rec_encoder *encoder) {
    memcpy(encoder->queue[encoder->waiting], encoder->stack,
           (size_t)encoder->weights->layers[0].columns * sizeof(float));
    return ++encoder->waiting;
}

/* Step 0 is the first that waits. The last layer's input takes the place of the first's. */
static float *input_of(rec_encoder *encoder, int block, int step) {
    if (block == encoder->weights->block_count) return encoder->queue[step];
    const int slot =
        (encoder->next_slot + encoder->ring_length + step) & (encoder->ring_length - 1);
    return encoder->rings +
           (block * encoder->ring_length + slot) * encoder->weights->layers[0].rows;
}

int rec_encoder_run(rec_encoder *encoder, float out[][REC_MAX_LAYER_WIDTH]) {
    const rec_kernels *kernels = encoder->kernels;
    const rec_encoder_weights *weights = encoder->weights;
    const int channels = weights->channels, taps = weights->taps, blocks = weights->block_count;
    const int steps = encoder->waiting;
    REC_ALIGNED float mixed[REC_MAX_LAYER_WIDTH];

    for (int step = 0; step < steps; step++)
        kernels->layer(&weights->layers[0], encoder->queue[step], NULL, input_of(encoder, 0, step));
    for (int block = 0; block < blocks; block++)
        for (int step = 0; step < steps; step++) {
            const float *inputs[REC_MAX_TAPS];
            for (int tap = 0; tap < taps; tap++)
                inputs[tap] =
                    input_of(encoder, block, step - (taps - 1 - tap) * weights->dilations[block]);
            kernels->mix(weights->depthwise + block * taps * channels, inputs, taps, channels,
                         mixed);
            kernels->layer(&weights->layers[1 + block], mixed, input_of(encoder, block, step),
                           input_of(encoder, block + 1, step));
        }
    for (int step = 0; step < steps; step++)
        kernels->layer(&weights->layers[1 + blocks], input_of(encoder, blocks, step), NULL,
                       out[step]);
    encoder->next_slot = (encoder->next_slot + steps) & (encoder->ring_length - 1);
    encoder->waiting = 0;
    return steps;
}
