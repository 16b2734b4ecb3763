/* Says how long live audio may pile up. Waking the recognizer costs more than decoding a block,
   and a command can be due only shortly after a sound. All audio is still decoded, so a wrong
   answer here delays a command, and never changes one. */
#ifndef REC_PACER_H
#define REC_PACER_H

/* api */
typedef struct rec_pacer rec_pacer;

/* NULL when out of memory. */
rec_pacer *rec_pacer_create(int rate_hz, int channel_count);
void rec_pacer_destroy(rec_pacer *pacer);
/* Takes a block of interleaved frames. Returns whether the recognizer should run now. */
int rec_pacer_is_due(rec_pacer *pacer, const float *frames, int count);
/* end api */

#endif
