#include "models.h"

#include "voicing.h"

rec_layer packed_layer(const int8_t *weights, int rows, int columns) {
    const int padded = rec_padded(rows, REC_TILE_ROWS);
    int16_t *words = NEW(int16_t, padded / 2 * columns), *word = words;
    float *scales = NEW(float, padded), *biases = NEW(float, padded);
    for (int tile = 0; tile < padded; tile += 32)
        for (int pair = 0; pair < columns; pair += 2)
            for (int row = tile; row < tile + 16; row++)
                for (int column = pair; column < pair + 2; column++) {
                    const int upper = row < rows ? weights[row * columns + column] : 0;
                    const int lower = row + 16 < rows ? weights[(row + 16) * columns + column] : 0;
                    *word++ = (int16_t)(256 * upper + lower + 128);
                }
    for (int row = 0; row < rows; row++) {
        scales[row] = random_between(0.5f, 1.0f) / 100.0f / sqrtf((float)columns);
        biases[row] = random_between(-0.5f, 0.5f);
    }
    return (rec_layer){padded, columns, words, scales, biases};
}

static rec_layer random_layer(int rows, int columns) {
    int8_t *weights = NEW(int8_t, rows * columns);
    for (int i = 0; i < rows * columns; i++) weights[i] = (int8_t)(random_below(256) - 128);
    return packed_layer(weights, rows, columns);
}

rec_encoder_weights *random_encoder(int measure_count, int stacked_frames, int channels,
                                    int block_count, int taps, int dimension) {
    rec_encoder_weights *encoder = NEW(rec_encoder_weights, 1);
    rec_layer *layers = NEW(rec_layer, block_count + 2);
    int32_t *dilations = NEW(int32_t, block_count);
    layers[0] = random_layer(channels, rec_padded(stacked_frames * measure_count, 16));
    for (int block = 0; block < block_count; block++) {
        layers[1 + block] = random_layer(channels, channels);
        dilations[block] = 1 + block % 2;
    }
    layers[1 + block_count] = random_layer(dimension, channels);
    *encoder =
        (rec_encoder_weights){stacked_frames,         channels,        block_count, taps, dimension,
                              .dilations = dilations, .layers = layers};
    encoder->input_means = random_floats(measure_count, -1.0f, 1.0f);
    encoder->input_scales = random_floats(measure_count, 0.1f, 0.3f);
    encoder->depthwise = random_floats(block_count * taps * channels, -0.5f, 0.5f);
    return encoder;
}

rec_front_end_settings *cepstral_settings(int band_count, int with_voicing) {
    rec_front_end_settings *settings = NEW(rec_front_end_settings, 1);
    float *filters = NEW(float, band_count * REC_FFT_BINS);
    const double mel_step = log1p(8000.0 / 700.0) / (band_count + 1);
    for (int band = 0; band < band_count; band++)
        for (int bin = 0; bin < REC_FFT_HALF; bin++) {
            double height = 1.0 - fabs(log1p(bin * 31.25 / 700.0) / mel_step - (band + 1));
            filters[band * REC_FFT_BINS + bin] = height > 0.0 ? (float)height : 0.0f;
        }
    *settings = (rec_front_end_settings){band_count, band_count, with_voicing, .filters = filters};
    settings->stride = rec_padded(band_count + with_voicing * REC_VOICING_MEASURES, REC_LANES);
    return settings;
}

void add_encoder(rec_front_end_settings *settings, const rec_encoder_weights *encoder) {
    settings->encoder = encoder;
    settings->stride = encoder->dimension;
}

static float *random_rows(int count, int dimension, float low, float high) {
    const int stride = rec_padded(dimension, REC_LANES);
    float *rows = NEW(float, count * stride);
    for (int i = 0; i < count * stride; i++)
        if (i % stride < dimension) rows[i] = random_between(low, high);
    return rows;
}

rec_hmm *random_hmm(const rec_kernels *kernels, int kind, int state_count, int component_count,
                    int dimension, int is_chain) {
    rec_hmm *hmm = NEW(rec_hmm, 1);
    int32_t *densities = NEW(int32_t, state_count), *first = NEW(int32_t, state_count + 1);
    int32_t *sources = NEW(int32_t, state_count * state_count), transition_count = 0;
    float *entry = random_floats(state_count, -2.0f, 0.0f);
    float *exit = random_floats(state_count, -2.0f, 0.0f);
    for (int s = 0; s < state_count; s++) {
        densities[s] = s;
        for (int source = 0; source < state_count; source++)
            if (!is_chain || source == s || source == s - 1) sources[transition_count++] = source;
        first[s + 1] = transition_count;
        if (is_chain && s > 0) entry[s] = exit[s - 1] = -INFINITY;
    }
    *hmm = (rec_hmm){kernels,
                     kind,
                     state_count,
                     state_count,
                     component_count,
                     dimension,
                     rec_padded(dimension, REC_LANES),
                     .state_density = densities,
                     .log_entry = entry,
                     .log_exit = exit,
                     .transition_first = first,
                     .transition_source = sources};
    const int rows = kind == REC_FULL ? dimension + 1 : kind == REC_DIAGONAL ? 2 : 0;
    hmm->gaussians = random_rows(state_count * component_count * rows, dimension, -1.0f, 1.0f);
    hmm->log_weights = random_floats(state_count * component_count, -3.0f, 0.0f);
    hmm->transition_log_probability = random_floats(transition_count, -1.5f, -0.2f);
    return hmm;
}

float *random_frames(const rec_hmm *hmm, int frame_count) {
    const int is_discrete = hmm->kind == REC_DISCRETE;
    return random_rows(frame_count, hmm->dimension, is_discrete ? 0.0f : -1.0f,
                       is_discrete ? (float)hmm->component_count : 1.0f);
}

float *random_sound(int sample_count) {
    float *samples = random_floats(sample_count, -0.01f, 0.03f), phase = 0.0f;
    for (int i = 0; i < sample_count; i++) {
        phase += (110.0f + (float)(i % 8000) / 50.0f) / 16000.0f;
        if (phase > 1.0f) phase -= 1.0f;
        samples[i] += 0.2f * (phase - 0.5f);
    }
    return samples;
}
