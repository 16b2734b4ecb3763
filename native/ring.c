#define _POSIX_C_SOURCE 200809L
#include "ring.h"

#include <fcntl.h>
#include <math.h>
#include <poll.h>
#include <pthread.h>
#include <stdlib.h>
#include <string.h>
#include <time.h>
#include <unistd.h>

#include "pacer.h"

#define INPUT_OVERFLOW 2ul  /* PortAudio's paInputOverflow */
#define BACKLOG_MEMORY 0.98 /* forgets clock drift, and audio that went missing without a word */

typedef struct {
    int frame_count;
    double lost_frames, captured_at_s;
} block;

struct rec_ring {
    int rate_hz, channel_count, block_frames, block_count;
    int bell[2]; /* a pipe: unlike a condition variable, a signal interrupts a wait on it */
    rec_pacer *pacer;
    double stall_s, put_at_s, behind_s; /* the writer's own */
    pthread_mutex_t lock;               /* for all below */
    int oldest, held_count, has_ended;
    float *samples;
    block blocks[];
};

static double monotonic_s(void) {
    struct timespec now;
    clock_gettime(CLOCK_MONOTONIC, &now);
    return (double)now.tv_sec + 1e-9 * (double)now.tv_nsec;
}

static float *samples_of(const rec_ring *ring, int slot) {
    return ring->samples + slot * ring->block_frames * ring->channel_count;
}

rec_ring *rec_ring_create(int rate_hz, int channel_count, int block_frames, int block_count,
                          double stall_s, int is_paced) {
    rec_ring *ring = calloc(1, sizeof *ring + (size_t)block_count * sizeof(block));
    if (!ring || pipe(ring->bell)) {
        free(ring);
        return NULL;
    }
    for (int end = 0; end < 2; end++) {
        fcntl(ring->bell[end], F_SETFL, O_NONBLOCK);
        fcntl(ring->bell[end], F_SETFD, FD_CLOEXEC);
    }
    pthread_mutex_init(&ring->lock, NULL);
    ring->rate_hz = rate_hz;
    ring->channel_count = channel_count;
    ring->block_frames = block_frames;
    ring->block_count = block_count;
    ring->stall_s = stall_s;
    ring->put_at_s = NAN;
    ring->samples = calloc((size_t)(block_count * block_frames * channel_count), sizeof(float));
    ring->pacer = is_paced ? rec_pacer_create(rate_hz, channel_count) : NULL;
    if (ring->samples && (ring->pacer || !is_paced)) return ring;
    rec_ring_destroy(ring);
    return NULL;
}

void rec_ring_destroy(rec_ring *ring) {
    close(ring->bell[0]);
    close(ring->bell[1]);
    pthread_mutex_destroy(&ring->lock);
    rec_pacer_destroy(ring->pacer);
    free(ring->samples);
    free(ring);
}

void rec_ring_wake(rec_ring *ring) {
    const ssize_t written = write(ring->bell[1], "", 1);
    (void)written; /* a full pipe wakes the reader just as well */
}

static void append(rec_ring *ring, const float *frames, block added) {
    if (ring->held_count == ring->block_count) {
        const block dropped = ring->blocks[ring->oldest];
        ring->oldest = (ring->oldest + 1) % ring->block_count;
        block *next = --ring->held_count ? &ring->blocks[ring->oldest] : &added;
        next->lost_frames += dropped.lost_frames + dropped.frame_count;
    }
    const int slot = (ring->oldest + ring->held_count++) % ring->block_count;
    ring->blocks[slot] = added;
    memcpy(samples_of(ring, slot), frames,
           (size_t)(added.frame_count * ring->channel_count) * sizeof *frames);
}

void rec_ring_put(rec_ring *ring, const float *frames, int count, int has_overflowed,
                  double now_s) {
    const double block_s = (double)count / ring->rate_hz;
    const double gap_s = isnan(ring->put_at_s) ? 0.0 : now_s - ring->put_at_s;
    /* PortAudio does not say how much an overflow lost; the clock does. */
    const double lost_s = has_overflowed ? fmax(gap_s - block_s, block_s) : 0.0;
    ring->put_at_s = now_s;
    ring->behind_s = fmax(0.0, BACKLOG_MEMORY * ring->behind_s + gap_s - block_s - lost_s);
    pthread_mutex_lock(&ring->lock);
    /* After a stall, a sound server hands over its backlog as if it were new. */
    const int has_ended = ring->has_ended |= gap_s > ring->stall_s;
    for (int done = 0; done < count && !has_ended; done += ring->block_frames) {
        const int part = count - done < ring->block_frames ? count - done : ring->block_frames;
        const block added = {part, done ? 0.0 : lost_s * ring->rate_hz, now_s - ring->behind_s};
        append(ring, frames + done * ring->channel_count, added);
    }
    pthread_mutex_unlock(&ring->lock);
    if (!ring->pacer || rec_pacer_is_due(ring->pacer, frames, count) || has_ended)
        rec_ring_wake(ring);
}

int rec_ring_on_audio(const void *input, void *output, unsigned long frame_count, const void *times,
                      unsigned long status, void *ring) {
    (void)output, (void)times;
    if (input && frame_count)
        rec_ring_put(ring, input, (int)frame_count, (status & INPUT_OVERFLOW) != 0, monotonic_s());
    return 0; /* paContinue */
}

void rec_ring_on_end(void *user_data) {
    rec_ring *ring = user_data;
    pthread_mutex_lock(&ring->lock);
    ring->has_ended = 1;
    pthread_mutex_unlock(&ring->lock);
    rec_ring_wake(ring);
}

rec_run rec_ring_take(rec_ring *ring, int timeout_ms, float *out) {
    char rings[256];
    struct pollfd bell = {.fd = ring->bell[0], .events = POLLIN};
    if (poll(&bell, 1, timeout_ms) > 0)
        while (read(bell.fd, rings, sizeof rings) == (ssize_t)sizeof rings) continue;
    rec_run run = {0};
    const double now_s = monotonic_s();
    pthread_mutex_lock(&ring->lock);
    for (; ring->held_count; ring->held_count--) {
        const block *next = &ring->blocks[ring->oldest];
        if (run.frame_count && next->lost_frames > 0.0) break;
        memcpy(out + run.frame_count * ring->channel_count, samples_of(ring, ring->oldest),
               (size_t)(next->frame_count * ring->channel_count) * sizeof *out);
        run.frame_count += next->frame_count;
        run.lost_frames += next->lost_frames;
        run.age_s = fmax(0.0, now_s - next->captured_at_s);
        ring->oldest = (ring->oldest + 1) % ring->block_count;
    }
    const int has_more = ring->held_count > 0;
    if (!has_more) ring->oldest = 0; /* so that a reader who keeps up touches little memory */
    run.has_ended = ring->has_ended;
    pthread_mutex_unlock(&ring->lock);
    if (has_more) rec_ring_wake(ring);
    return run;
}
