#include "word_table.h"

#include <stdlib.h>

static void fill(rec_word *word, const int32_t *tied_states) {
    const rec_hmm *hmm = &word->hmm;
    for (int s = 0; s < hmm->state_count; s++) {
        const int first = hmm->transition_first[s], end = hmm->transition_first[s + 1];
        word->states[s] = (rec_state){hmm->log_entry[s], hmm->log_exit[s], hmm->state_density[s],
                                      tied_states[hmm->state_density[s]], end - first};
        if (hmm->log_entry[s] > -INFINITY) word->entry_states = s + 1;
        for (int transition = first; transition < end; transition++) {
            const int source = hmm->transition_source[transition];
            word->transitions[transition] =
                (rec_transition){source, hmm->transition_log_probability[transition]};
            if (s - source > word->longest_jump) word->longest_jump = s - source;
        }
    }
}

rec_word *rec_word_table_create(const rec_hmm *const *hmms, int count, const int32_t *tied_states) {
    size_t density_count = 0, state_count = 0, transition_count = 0;
    for (int i = 0; i < count; i++) {
        density_count += (size_t)hmms[i]->density_count;
        state_count += (size_t)hmms[i]->state_count;
        transition_count += (size_t)hmms[i]->transition_first[hmms[i]->state_count];
    }
    const size_t even_count = (size_t)rec_padded(count, 2); /* aligns the emissions on 32-bit ARM */
    rec_word *words =
        calloc(1, even_count * sizeof(rec_word) + density_count * sizeof(rec_emission) +
                      state_count * sizeof(rec_state) + transition_count * sizeof(rec_transition));
    if (!words) return NULL;
    rec_emission *emissions = (rec_emission *)(words + even_count);
    rec_state *states = (rec_state *)(emissions + density_count);
    rec_transition *transitions = (rec_transition *)(states + state_count);
    for (int i = 0; i < count; i++) {
        const rec_hmm *hmm = hmms[i];
        words[i] =
            (rec_word){*hmm, .states = states, .transitions = transitions, .emissions = emissions};
        fill(&words[i], tied_states);
        tied_states += hmm->density_count;
        emissions += hmm->density_count;
        states += hmm->state_count;
        transitions += hmm->transition_first[hmm->state_count];
    }
    return words;
}
