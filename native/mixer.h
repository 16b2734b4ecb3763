/* Makes one channel of several, so that neither a dead channel nor opposite phase loses speech. */
#ifndef REC_MIXER_H
#define REC_MIXER_H

#include <stdint.h>

/* api */
typedef struct rec_mixer rec_mixer;

/* Of at most 64 channels, uses those whose bit is set in `wanted`: their mean, or with
   `first_only` the first. Channels that stand still are left out. NULL when out of memory. */
rec_mixer *rec_mixer_create(int rate_hz, int channel_count, uint64_t wanted, int first_only);
void rec_mixer_destroy(rec_mixer *mixer);
/* Mixes `count` interleaved frames. The result is held to -1..1, with zero for NaN. */
void rec_mixer_run(rec_mixer *mixer, const float *frames, int count, float *out);
/* end api */

#endif
