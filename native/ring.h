/* The bounded queue between PortAudio's thread and recognition. It holds the newest audio: when
   it is full the oldest goes, and the reader is told. */
#ifndef REC_RING_H
#define REC_RING_H

/* api */
typedef struct rec_ring rec_ring;

typedef struct { /* unbroken audio */
    int frame_count;
    int has_ended;      /* nothing more will be put */
    double lost_frames; /* just before it */
    double age_s;       /* of its last frame */
} rec_run;

/* Holds `block_count` blocks of interleaved floats. A ring that `is_paced` lets audio pile up as
   pacer.h says. It ends when no block has come for `stall_s`. NULL without memory or a pipe. */
rec_ring *rec_ring_create(int rate_hz, int channel_count, int block_frames, int block_count,
                          double stall_s, int is_paced);
void rec_ring_destroy(rec_ring *ring);

/* PortAudio's stream callback and its finished callback. Their user data is the ring. */
int rec_ring_on_audio(const void *input, void *output, unsigned long frame_count, const void *times,
                      unsigned long status, void *ring);
void rec_ring_on_end(void *ring);

/* Waits until audio is due, or for a signal, rec_ring_wake or the timeout. Then moves all audio
   up to the next gap to `out`, which has room for the whole ring. */
rec_run rec_ring_take(rec_ring *ring, int timeout_ms, float *out);
/* Ends the present wait, or the next. For any thread. */
void rec_ring_wake(rec_ring *ring);
/* end api */

/* What the callback does, at a time in seconds of the monotonic clock. */
void rec_ring_put(rec_ring *ring, const float *frames, int count, int has_overflowed, double now_s);

#endif
