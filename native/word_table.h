/* What the decoder reads of its words at every frame, gathered so that it lies in the order in
   which it is read. With hundreds of words, waiting for memory is most of the decoder's time. */
#ifndef REC_WORD_TABLE_H
#define REC_WORD_TABLE_H

#include "hmm.h"

typedef struct {
    int32_t source;
    float log_probability;
} rec_transition;

typedef struct {
    float log_entry, log_exit;
    int32_t density, tied_state, transition_count;
} rec_state;

typedef struct { /* a density's latest value, which tied states and the word's arcs share */
    int64_t frames_done;
    float value;
} rec_emission;

typedef struct {
    rec_hmm hmm;
    int entry_states, longest_jump;
    rec_state *states;
    rec_transition *transitions; /* those into each state in turn */
    rec_emission *emissions;
} rec_word;

/* One block, which the caller frees. It borrows the models' arrays. For `tied_states`, see
 * rec_graph. NULL when out of memory. */
rec_word *rec_word_table_create(const rec_hmm *const *hmms, int count, const int32_t *tied_states);

static inline float rec_word_emission(const rec_word *word, int density, const float *frame,
                                      int64_t frame_number) {
    rec_emission *latest = &word->emissions[density];
    if (latest->frames_done <= frame_number) {
        latest->frames_done = frame_number + 1;
        latest->value = rec_hmm_density(&word->hmm, density, frame);
    }
    return latest->value;
}

#endif
