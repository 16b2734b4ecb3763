/* Each test runs once with the portable kernels and once with this processor's best. */
#ifndef TESTS_H
#define TESTS_H

#include <string.h>

#include "filler.h"
#include "models.h"

#define ALL_TESTS(X)                                 \
    X(decimator_keeps_speech_alone)                  \
    X(vad_input_is_centred_and_bounded)              \
    X(mixer_ignores_block_size)                      \
    X(pacer_hurries_after_a_sound)                   \
    X(ring_reports_what_it_drops)                    \
    X(ring_dates_and_ends)                           \
    X(ring_across_threads)                           \
    X(sums_and_products)                             \
    X(offset_removal)                                \
    X(spectrum_matches_the_dft)                      \
    X(logarithms_and_exponentials)                   \
    X(layers_are_exact)                              \
    X(gaussians)                                     \
    X(front_ends_match_the_portable)                 \
    X(block_size_changes_nothing)                    \
    X(wild_samples_give_finite_frames)               \
    X(trellis_matches_every_path)                    \
    X(rivals_share_the_tied_states)                  \
    X(speech_is_the_mean_of_the_tied_states)         \
    X(a_hasty_decoder_reports_in_the_last_state)     \
    X(an_unfinished_phrase_hides_none_after_a_pause) \
    X(counts_add_up)                                 \
    X(history_stays_inside_its_rows)                 \
    X(takes_that_do_not_fit)                         \
    X(decoder_finds_a_phrase)                        \
    X(tied_states_and_overlong_phrases)              \
    X(decoder_finds_the_best_reading)                \
    X(decoder_survives_random_networks)              \
    X(viterbi_matches_every_path)                    \
    X(posteriors_match_every_path)                   \
    X(word_loop_matches_every_path)                  \
    X(spotter_hears_a_buzz)

rec_filler random_filler(const rec_kernels *kernels);

#define DECLARE(name) void test_##name(const rec_kernels *kernels);
ALL_TESTS(DECLARE)

#endif
