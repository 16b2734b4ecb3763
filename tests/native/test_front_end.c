#include "mfcc.h"
#include "tests.h"

enum { SAMPLES = 24 * REC_HOP + 77, KINDS = 7 };

/* The usual front ends, and the smallest and largest that a model may ask for. */
static const rec_front_end_settings *settings_of_kind(int kind) {
    static const int bands[KINDS] = {1, 26, REC_MAX_BANDS, 40, 13, 61, 13};
    rec_front_end_settings *settings = cepstral_settings(bands[kind], kind > 0);
    if (kind == 1 || kind == 2) {
        settings->with_deltas = 1;
        settings->stride = rec_padded(3 * (bands[kind] + 3), REC_LANES);
    }
    if (kind == 3) add_encoder(settings, random_encoder(43, 4, 48, 3, 5, 24));
    if (kind == 4) add_encoder(settings, random_encoder(16, 1, 16, 1, REC_MAX_TAPS, 8));
    if (kind == 5) add_encoder(settings, random_encoder(64, 8, 512, 1, 1, REC_MAX_STRIDE));
    if (kind == 6) {
        settings->codeword_count = 9;
        settings->codewords = random_floats(9 * 2 * 16, -1, 1);
        settings->stride = REC_LANES;
    }
    return settings;
}

static int value_count(const rec_front_end_settings *settings) {
    return SAMPLES / (settings->encoder ? 2 * REC_HOP : REC_HOP) * settings->stride;
}

static const float *extract(const rec_kernels *kernels, const rec_front_end_settings *settings,
                            const float *samples, int block) {
    rec_front_end *front_end = rec_front_end_create(kernels, settings);
    float *frames = NEW(float, value_count(settings)), *next = frames;
    for (int i = 0; i < SAMPLES; i += block) {
        const int count = SAMPLES - i < block ? SAMPLES - i : block;
        next += settings->stride * rec_front_end_process(front_end, samples + i, count, next);
    }
    CHECK(next == frames + value_count(settings));
    rec_front_end_destroy(front_end);
    return frames;
}

void test_front_ends_match_the_portable(const rec_kernels *kernels) {
    for (int kind = 0; kind < KINDS; kind++) {
        const rec_front_end_settings *settings = settings_of_kind(kind);
        const float *sound = random_sound(SAMPLES);
        const float *expected = extract(rec_kernels_select(1), settings, sound, SAMPLES);
        const float *frames = extract(kernels, settings, sound, SAMPLES);
        for (int i = 0; i < value_count(settings); i++) CHECK_NEAR(frames[i], expected[i], 2e-3);
    }
}

void test_block_size_changes_nothing(const rec_kernels *kernels) {
    for (int kind = 1; kind < KINDS; kind += 2) {
        const rec_front_end_settings *settings = settings_of_kind(kind);
        const float *sound = random_sound(SAMPLES);
        const float *expected = extract(kernels, settings, sound, SAMPLES);
        const size_t bytes = (size_t)value_count(settings) * sizeof(float);
        CHECK(!memcmp(extract(kernels, settings, sound, 1), expected, bytes));
        CHECK(!memcmp(extract(kernels, settings, sound, 333), expected, bytes));
    }
}

void test_wild_samples_give_finite_frames(const rec_kernels *kernels) {
    static const float wild[] = {NAN, INFINITY, -INFINITY, 3e38f, 1e4f, -1e4f, 1e-42f, 0.0f};
    for (int kind = 0; kind < KINDS; kind++) {
        const rec_front_end_settings *settings = settings_of_kind(kind);
        float *samples = NEW(float, SAMPLES);
        for (int i = 0; i < SAMPLES / 2; i++) samples[i] = wild[random_below(8)];
        const float *frames = extract(kernels, settings, samples, SAMPLES);
        for (int i = 0; i < value_count(settings); i++) CHECK(isfinite(frames[i]));
    }
}
