#define _POSIX_C_SOURCE 200809L
#include <pthread.h>

#include "decimator.h"
#include "mixer.h"
#include "pacer.h"
#include "ring.h"
#include "tests.h"
#include "vad_input.h"

static int piece_of(int left) { return 1 + random_below(left < 900 ? left : 900); }

void test_decimator_keeps_speech_alone(const rec_kernels *kernels) {
    enum { OUT = 1000 };
    for (int factor = 2; factor <= 6; factor++) {
        const int count = (OUT + REC_DECIMATOR_REACH) * factor;
        float *samples = NEW(float, count), *whole = NEW(float, OUT), *pieced = NEW(float, OUT);
        for (int i = 0; i < count; i++) {
            const double turn = 2 * REC_PI * i / (16000.0 * factor);
            samples[i] = (float)(sin(3000 * turn) + sin(9000 * turn));
        }
        rec_decimator *at_once = rec_decimator_create(kernels, factor);
        rec_decimator *in_pieces = rec_decimator_create(kernels, factor);
        CHECK(rec_decimator_run(at_once, samples, count, whole) == OUT);
        for (int done = 0, written = 0, part; done < count; done += part) {
            part = piece_of(count - done);
            written += rec_decimator_run(in_pieces, samples + done, part, pieced + written);
        }
        CHECK(!memcmp(whole, pieced, OUT * sizeof *whole));
        for (int i = REC_DECIMATOR_REACH; i < OUT; i++)
            CHECK_NEAR(whole[i], sin(2 * REC_PI * 3000 * i / 16000), 5e-4);
        rec_decimator_destroy(at_once);
        rec_decimator_destroy(in_pieces);
    }
}

void test_mixer_ignores_block_size(const rec_kernels *kernels) {
    (void)kernels;
    enum { COUNT = 3000 };
    for (int round = 0; round < 20; round++) {
        const int channels = round ? 1 + random_below(6) : 64, rate_hz = 4000 + random_below(50000);
        const uint64_t wanted = round ? (uint64_t)random_below(64) | 1 : UINT64_MAX;
        float *frames = random_floats(COUNT * channels, -2, 2);
        for (int i = 1; i < COUNT * channels; i += channels) frames[i] = -frames[i - 1];
        frames[random_below(COUNT)] = NAN;
        float *whole = NEW(float, COUNT), *pieced = NEW(float, COUNT);
        rec_mixer *at_once = rec_mixer_create(rate_hz, channels, wanted, round % 2);
        rec_mixer *in_pieces = rec_mixer_create(rate_hz, channels, wanted, round % 2);
        rec_mixer_run(at_once, frames, COUNT, whole);
        for (int done = 0, part; done < COUNT; done += part) {
            part = piece_of(COUNT - done);
            rec_mixer_run(in_pieces, frames + done * channels, part, pieced + done);
        }
        CHECK(!memcmp(whole, pieced, COUNT * sizeof *whole));
        for (int i = 0; i < COUNT; i++) CHECK(fabsf(whole[i]) <= 1.0001f);
        rec_mixer_destroy(at_once);
        rec_mixer_destroy(in_pieces);
    }
}

void test_vad_input_is_centred_and_bounded(const rec_kernels *kernels) {
    const float samples[] = {0.5f, 0.75f, 0.25f, 0.5f, 1e30f, -1e30f, 0, 0, NAN, 0, 0, 0};
    const int16_t expected[] = {0, 100, -100, 0, 32767, -32767, 0, 0, 32767, 32767, 32767, 32767};
    int16_t *pcm = NEW(int16_t, 12);
    rec_vad_input(kernels, samples, 3, 4, 400.0f, pcm);
    CHECK(!memcmp(pcm, expected, sizeof expected));
}

/* How many of some 60 ms blocks wake the reader. Only the second channel has the given level. */
static int count_due(rec_pacer *pacer, int block_count, float level) {
    int due_count = 0;
    while (block_count--) {
        float *frames = random_floats(2 * 960, -1, 1);
        for (int i = 0; i < 2 * 960; i++) frames[i] *= i % 2 ? level : 0.5f;
        due_count += rec_pacer_is_due(pacer, frames, 960);
    }
    return due_count;
}

void test_pacer_hurries_after_a_sound(const rec_kernels *kernels) {
    (void)kernels;
    rec_pacer *pacer = rec_pacer_create(16000, 2);
    count_due(pacer, 60, 0.001f);
    CHECK(count_due(pacer, 50, 0.001f) == 10);
    count_due(pacer, 3, 0.003f);
    CHECK(count_due(pacer, 2, 0.003f) == 2);
    CHECK(count_due(pacer, 7, 0.001f) == 7);
    count_due(pacer, 60, 0.1f); /* a motor starts, and becomes the floor */
    CHECK(count_due(pacer, 50, 0.1f) == 10);
    rec_pacer_destroy(pacer);
}

void test_ring_reports_what_it_drops(const rec_kernels *kernels) {
    (void)kernels;
    rec_ring *ring = rec_ring_create(8, 1, 2, 3, 100.0, 0);
    const float frames[] = {0, 1, 2, 3, 4, 5, 6, 7, 8, 9};
    float *out = NEW(float, 6);
    rec_ring_put(ring, frames, 10, 0, 0.0);
    rec_run run = rec_ring_take(ring, 0, out);
    CHECK(run.frame_count == 6 && run.lost_frames == 4.0 && out[0] == 4.0f && out[5] == 9.0f);
    CHECK(!rec_ring_take(ring, 1, out).frame_count);

    rec_ring_put(ring, frames, 2, 0, 0.25);
    rec_ring_put(ring, frames + 2, 2, 1, 1.5); /* the device overflowed for a second */
    rec_ring_put(ring, frames + 4, 2, 0, 1.75);
    run = rec_ring_take(ring, 0, out);
    CHECK(run.frame_count == 2 && run.lost_frames == 0.0);
    run = rec_ring_take(ring, -1, out); /* would wait for ever, were the rest not announced */
    CHECK(run.frame_count == 4 && run.lost_frames == 8.0 && out[0] == 2.0f && !run.has_ended);
    rec_ring_destroy(ring);
}

void test_ring_dates_and_ends(const rec_kernels *kernels) {
    (void)kernels;
    rec_ring *ring = rec_ring_create(8, 1, 2, 3, 1.0, 1);
    float *frames = NEW(float, 2), *out = NEW(float, 6);
    rec_ring_put(ring, frames, 2, 0, -1e6);
    rec_ring_wake(ring);
    CHECK(rec_ring_take(ring, -1, out).age_s >= 1e6);
    rec_ring_put(ring, frames, 2, 0, -1e6 + 1.5); /* a stall: this is old, and is not handed on */
    const rec_run run = rec_ring_take(ring, -1, out);
    CHECK(run.has_ended && !run.frame_count);
    rec_ring_destroy(ring);
}

enum { NUMBERS = 20000 };

static void *put_numbers(void *ring) {
    for (int number = 0; number < NUMBERS; number++)
        rec_ring_on_audio(&(float){(float)number}, NULL, 1, NULL, 0, ring);
    rec_ring_on_end(ring);
    return NULL;
}

void test_ring_across_threads(const rec_kernels *kernels) {
    (void)kernels;
    rec_ring *ring = rec_ring_create(16000, 1, 1, 10, 1e9, 0);
    float *out = NEW(float, 10);
    pthread_t writer;
    CHECK(!pthread_create(&writer, NULL, put_numbers, ring));
    int position = 0;
    for (rec_run run = {0}; !run.has_ended;) {
        run = rec_ring_take(ring, -1, out);
        position += (int)run.lost_frames;
        for (int i = 0; i < run.frame_count; i++) CHECK(out[i] == (float)position++);
    }
    CHECK(position == NUMBERS);
    pthread_join(writer, NULL);
    rec_ring_destroy(ring);
}
