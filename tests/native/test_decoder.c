#include "spotter.h"
#include "tests.h"

enum { WORDS = 3, CODEWORDS = 8, NOTHING = CODEWORDS - 1 };
static const int32_t longest_frames[WORDS] = {60, 60, 60};
static const int32_t pausing[64];
static const int32_t untied[] = {-1, -1, -1, -1, -1, -1, -1, -1, -1, -1, -1, -1};

static rec_graph graph_of(const rec_hmm *const *words, const rec_arc *arcs, int arc_count,
                          const int32_t *finals, int node_count) {
    return (rec_graph){.word_count = WORDS,
                       .node_count = node_count,
                       .arc_count = arc_count,
                       .words = words,
                       .word_longest_frames = longest_frames,
                       .tied_states = untied,
                       .arcs = arcs,
                       .node_is_final = finals,
                       .node_takes_no_pause = pausing,
                       .phrase_penalty = 4.0f,
                       .word_penalty = 2.0f,
                       .beam = 30.0f,
                       .phrase_beam = 90.0f,
                       .speech_share = 1.0f,
                       .pause_cost = INFINITY,
                       .settle_frames = 5,
                       .longest_pause_frames = 10};
}

/* Word w is a run of codeword 2w, then a run of 2w + 1. */
static const rec_hmm *spelled_word(const rec_kernels *kernels, int word) {
    rec_hmm *hmm = random_hmm(kernels, REC_DISCRETE, 2, CODEWORDS, 1, 1);
    float *weights = NEW(float, 2 * CODEWORDS);
    for (int i = 0; i < 2 * CODEWORDS; i++)
        weights[i] = i % CODEWORDS == 2 * word + i / CODEWORDS ? 0.0f : -20.0f;
    hmm->log_weights = weights;
    return hmm;
}

void test_decoder_finds_a_phrase(const rec_kernels *kernels) {
    const rec_hmm *words[WORDS];
    for (int word = 0; word < WORDS; word++) words[word] = spelled_word(kernels, word);
    const rec_arc arcs[] = {{0, 1, 0, 0.0f}, {1, 2, 1, 0.0f}, {1, 2, 2, 0.0f}};
    const int32_t finals[] = {0, 0, 1};
    const rec_graph graph = graph_of(words, arcs, 3, finals, 3);
    rec_decoder *decoder = rec_decoder_create(&graph);
    /* The second word alone is no phrase; the first and the third together are. */
    const char *codewords =
        "..222333...................000111..444555..............................";
    int report_count = 0;
    for (const char *codeword = codewords; *codeword; codeword++) {
        const float frame[REC_LANES] = {(float)(*codeword == '.' ? NOTHING : *codeword - '0')};
        rec_phrase phrase;
        rec_decoder_step(decoder, frame, NULL, -4.0f, *codeword == '.' ? 0.0f : -10.0f, &phrase);
        if (!phrase.word_count) continue;
        report_count++;
        CHECK(phrase.word_count == 2 && phrase.words[0] == 0 && phrase.words[1] == 2);
        CHECK(phrase.first_frames[0] == 27 && phrase.end_frames[0] == 33);
        CHECK(phrase.first_frames[1] == 35 && phrase.end_frames[1] == 41);
    }
    CHECK(report_count == 1);
    rec_decoder_destroy(decoder);
}

/* The frame of the only report, or -1. */
static int report_frame(const rec_graph *graph, const char *codewords, rec_phrase *reported) {
    rec_decoder *decoder = rec_decoder_create(graph);
    int frame_of_report = -1;
    for (int t = 0; codewords[t]; t++) {
        const int is_quiet = codewords[t] == '.';
        const float frame[REC_LANES] = {(float)(is_quiet ? NOTHING : codewords[t] - '0')};
        rec_phrase phrase;
        rec_decoder_step(decoder, frame, NULL, -4.0f, is_quiet ? 0.0f : -10.0f, &phrase);
        if (!phrase.word_count) continue;
        CHECK(frame_of_report < 0);
        frame_of_report = t, *reported = phrase;
    }
    rec_decoder_destroy(decoder);
    return frame_of_report;
}

void test_a_hasty_decoder_reports_in_the_last_state(const rec_kernels *kernels) {
    const rec_hmm *word = spelled_word(kernels, 0), *words[WORDS] = {word, word, word};
    const rec_arc arcs[] = {{0, 1, 0, 0.0f}};
    const int32_t finals[] = {0, 1};
    rec_graph graph = graph_of(words, arcs, 1, finals, 2);
    const char *codewords = "..00000011111111..............................";
    rec_phrase phrase;
    CHECK(report_frame(&graph, codewords, &phrase) >= 20 && phrase.end_frames[0] == 16);
    graph.settle_frames = 0;
    const int frame = report_frame(&graph, codewords, &phrase);
    CHECK(frame >= 8 && frame < 16 && phrase.first_frames[0] == 2);
}

/* The first word leads by more than the beam, and its phrase is never finished. */
void test_an_unfinished_phrase_hides_none_after_a_pause(const rec_kernels *kernels) {
    const rec_hmm *words[WORDS];
    for (int word = 0; word < WORDS; word++) words[word] = spelled_word(kernels, word);
    const rec_arc arcs[] = {{0, 1, 0, 0.0f}, {0, 2, 2, 0.0f}, {1, 2, 1, -1e4f}};
    const int32_t finals[] = {0, 0, 1};
    rec_graph graph = graph_of(words, arcs, 3, finals, 3);
    graph.phrase_beam = 20.0f;
    rec_phrase phrase;
    const char *codewords = "..00000000000000011111111111111...444555....................";
    CHECK(report_frame(&graph, codewords, &phrase) > 0);
    CHECK(phrase.word_count == 1 && phrase.words[0] == 2 && phrase.first_frames[0] == 34);
}

/* The word's densities are never asked, and it repeats more often than a phrase can hold. */
void test_tied_states_and_overlong_phrases(const rec_kernels *kernels) {
    const rec_hmm *word = spelled_word(kernels, 0), *words[WORDS] = {word, word, word};
    const rec_arc arcs[] = {{0, 1, 1, 0.0f}, {1, 1, 1, 0.0f}};
    const int32_t finals[] = {0, 1}, tied[] = {-1, -1, 2, 0, -1, -1};
    rec_graph graph = graph_of(words, arcs, 2, finals, 2);
    graph.tied_states = tied;
    for (int said = REC_MAX_PHRASE_WORDS; said <= REC_MAX_PHRASE_WORDS + 1; said++) {
        rec_decoder *decoder = rec_decoder_create(&graph);
        int report_count = 0;
        for (int t = 0; t < 4 * said + 20; t++) {
            const float frame[REC_LANES] = {NOTHING};
            float scores[3] = {-20.0f, -20.0f, -20.0f};
            if (t < 4 * said) scores[t % 4 < 2 ? 2 : 0] = 0.0f;
            rec_phrase phrase;
            rec_decoder_step(decoder, frame, scores, -4.0f, t < 4 * said ? -10.0f : 0.0f, &phrase);
            if (!phrase.word_count) continue;
            report_count++;
            CHECK(phrase.word_count == REC_MAX_PHRASE_WORDS && phrase.end_frames[31] == 4 * said);
            CHECK(phrase.is_cut == (said > REC_MAX_PHRASE_WORDS));
        }
        CHECK(report_count == 1);
        rec_decoder_destroy(decoder);
    }
}

/* Loops, backward transitions and impossible scores, for long enough to reuse every stored link. */
void test_decoder_survives_random_networks(const rec_kernels *kernels) {
    static const float wild[] = {NAN, INFINITY, -INFINITY, -3e38f};
    int report_count = 0;
    for (int round = 0; round < 12; round++) {
        const rec_hmm *words[WORDS];
        for (int word = 0; word < WORDS; word++)
            words[word] =
                random_hmm(kernels, REC_DISCRETE, 1 + random_below(4), CODEWORDS, 1, word);
        rec_arc arcs[6];
        for (int i = 0; i < 6; i++)
            arcs[i] =
                (rec_arc){i < 2 ? 0 : i / 2 + (i == 5), 1 + random_below(3), i % WORDS, -0.1f};
        const int32_t finals[] = {0, round % 2, 1, 1};
        rec_graph graph = graph_of(words, arcs, 6, finals, 4);
        rec_decoder *decoder = rec_decoder_create(&graph);
        for (int t = 0; t < (round ? 1500 : 30000); t++) {
            const float frame[REC_LANES] = {random_between(-1.0f, CODEWORDS + 1)};
            float filler = random_between(-3.0f, 0.0f) + (t / 40 % 2 ? 3.0f : -3.0f);
            if (round > 7 && !random_below(200)) filler = wild[round % 4];
            rec_phrase phrase;
            rec_decoder_step(decoder, frame, NULL, filler, random_between(-2.0f, 0.0f), &phrase);
            CHECK(phrase.word_count >= 0 && phrase.word_count <= REC_MAX_PHRASE_WORDS);
            report_count += phrase.word_count > 0;
            for (int i = 0; i < phrase.word_count; i++) {
                CHECK(phrase.words[i] >= 0 && phrase.words[i] < WORDS);
                CHECK(phrase.first_frames[i] >= (i ? phrase.end_frames[i - 1] : 0));
                CHECK(phrase.first_frames[i] < phrase.end_frames[i] &&
                      phrase.end_frames[i] <= t + 1);
            }
        }
        rec_decoder_destroy(decoder);
    }
    CHECK(report_count > 100);
}

static const rec_hmm *energy_model(const rec_kernels *kernels, float log_energy, float log_weight) {
    rec_hmm *hmm = random_hmm(kernels, REC_DIAGONAL, 1, 1, 1, 1);
    float *gaussian = NEW(float, 2 * REC_LANES);
    gaussian[0] = 0.2f, gaussian[REC_LANES] = 0.2f * log_energy;
    hmm->gaussians = gaussian;
    hmm->log_weights = random_floats(1, log_weight, log_weight);
    return hmm;
}

void test_spotter_hears_a_buzz(const rec_kernels *kernels) {
    enum { SAMPLES = 100 * REC_HOP, HISTORY = 7 };
    const rec_hmm *loud = energy_model(kernels, 18.0f, 0.0f), *words[WORDS] = {loud, loud, loud};
    const rec_arc arc = {0, 1, 2, 0.0f};
    const int32_t finals[] = {0, 1};
    const rec_graph graph = graph_of(words, &arc, 1, finals, 2);
    rec_spotter_output output = {.history_length = HISTORY,
                                 .muted = NEW(float, HISTORY),
                                 .powers = NEW(float, HISTORY),
                                 .frames = NEW(float, REC_LANES * HISTORY),
                                 .quiet = NEW(float, HISTORY),
                                 .speech = NEW(float, HISTORY)};
    const rec_filler filler = {energy_model(kernels, 0.0f, 0.0f),
                               energy_model(kernels, 18.0f, -4.0f), NULL, 0};
    const rec_graph *graphs[] = {&graph};
    rec_spotter *spotter = rec_spotter_create(cepstral_settings(8, 0), &filler, graphs, 1, &output);
    float *samples = NEW(float, SAMPLES);
    memcpy(samples + 20 * REC_HOP, random_sound(30 * REC_HOP), 30 * REC_HOP * sizeof(float));
    output.utterance_gap_frames = 3;
    int taken = 0, speech_frames = 0;
    while (taken < SAMPLES && !output.phrases[0].word_count) {
        taken += rec_spotter_feed(spotter, samples + taken, SAMPLES - taken);
        if (output.has_utterance_ended) speech_frames += (int)output.utterance_speech_frames;
    }
    CHECK_NEAR(speech_frames, 32, 1); /* in pieces, because the history is so short */
    CHECK(output.phrases[0].word_count == 1 && output.phrases[0].words[0] == 2);
    CHECK_NEAR(output.phrases[0].first_frames[0], 20, 1);
    CHECK_NEAR(output.phrases[0].end_frames[0], 52, 1);
    CHECK(rec_spotter_feed(spotter, samples + taken, SAMPLES - taken) == SAMPLES - taken);
    CHECK(!output.phrases[0].word_count && output.frame_count == 100 && output.quiet_frames > 40);
    rec_spotter_destroy(spotter);
}
