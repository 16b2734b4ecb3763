/* Token passing against a search of every way to divide the frames among words and pauses. */
#include "decoder.h"
#include "tests.h"
#include "trellis.h"

enum { WORDS = 3, ARCS = 5, FRAMES = 11 };

typedef struct {
    double score;
    int count, words[FRAMES], firsts[FRAMES], ends[FRAMES], opens_phrase[FRAMES];
} reading;

typedef struct {
    rec_graph graph;
    const float *log_quiet;
    double gains[WORDS][FRAMES][FRAMES + 1]; /* a word's best path over the filler */
    reading best;
} search;

static void extend(search *all, reading so_far, int node, int t) {
    const rec_graph *graph = &all->graph;
    if (t == FRAMES) {
        if (!node && so_far.score > all->best.score) all->best = so_far;
        return;
    }
    reading paused = so_far;
    paused.score += node ? fmax(all->log_quiet[t], -graph->pause_cost) : 0.0;
    extend(all, paused, node, t + 1);
    for (const rec_arc *arc = graph->arcs; arc < graph->arcs + ARCS; arc++)
        for (int end = t + 2; arc->source == node && end <= FRAMES; end++) {
            reading longer = so_far;
            const int i = longer.count++;
            longer.words[i] = arc->word, longer.firsts[i] = t, longer.ends[i] = end;
            longer.opens_phrase[i] = !node;
            longer.score += all->gains[arc->word][t][end] + arc->log_weight -
                            (node ? graph->word_penalty : graph->phrase_penalty);
            extend(all, longer, arc->target, end);
            if (graph->node_is_final[arc->target]) extend(all, longer, 0, end);
        }
}

static int check_one_network(const rec_kernels *kernels) {
    static const rec_arc arcs[ARCS] = {
        {0, 1, 0, -0.1f}, {0, 2, 1, -0.4f}, {1, 2, 2, 0.0f}, {1, 3, 1, -0.3f}, {3, 1, 0, -0.2f}};
    static const int32_t finals[] = {0, 0, 1, 1}, longest[] = {99, 99, 99},
                         untied[] = {-1, -1, -1, -1, -1, -1, -1};
    const rec_hmm *words[WORDS];
    for (int w = 0; w < WORDS; w++)
        words[w] = random_hmm(kernels, REC_DIAGONAL, 2 + w / 2, 2, 6, 1);
    const float *frames = random_frames(words[0], FRAMES), *filler = random_floats(FRAMES, -9, 0);
    /* Nothing is reported, and so made final, before the last frame. */
    search all = {{.word_count = WORDS,
                   .node_count = 4,
                   .arc_count = ARCS,
                   .words = words,
                   .word_longest_frames = longest,
                   .tied_states = untied,
                   .arcs = arcs,
                   .node_is_final = finals,
                   .node_takes_no_pause = (const int32_t[64]){0},
                   .phrase_penalty = 1.5f,
                   .word_penalty = 0.5f,
                   .beam = 500.0f,
                   .phrase_beam = 500.0f,
                   .speech_share = 1.0f,
                   .pause_cost = 0.7f,
                   .settle_frames = FRAMES,
                   .longest_pause_frames = 99},
                  .log_quiet = random_floats(FRAMES, -1, 0)};
    for (int32_t first = 0; first < FRAMES; first++)
        for (int32_t end = first + 1; end <= FRAMES; end++)
            for (int w = 0; w < WORDS; w++) {
                double *gain = &all.gains[w][first][end];
                rec_trellis_scores(words + w, 1, frames, NULL, FRAMES, &first, &end, 1, 0, INFINITY,
                                   gain);
                for (int t = first; t < end; t++) *gain -= filler[t];
            }
    extend(&all, (reading){.score = 0.0}, 0, 0);

    rec_decoder *decoder = rec_decoder_create(&all.graph);
    int found = 0;
    for (int t = 0; t < 4 * FRAMES; t++) {
        rec_phrase phrase;
        if (t < FRAMES)
            rec_decoder_step(decoder, frames + t * REC_LANES, NULL, filler[t], all.log_quiet[t],
                             &phrase);
        else
            rec_decoder_step(decoder, frames, NULL, 1000.0f, -1000.0f, &phrase);
        for (int i = 0; i < phrase.word_count && found < FRAMES; i++, found++) {
            CHECK(phrase.words[i] == all.best.words[found] && all.best.opens_phrase[found] == !i);
            CHECK(phrase.first_frames[i] == all.best.firsts[found]);
            CHECK(phrase.end_frames[i] == all.best.ends[found]);
        }
    }
    CHECK(found == all.best.count);
    rec_decoder_destroy(decoder);
    return found;
}

void test_decoder_finds_the_best_reading(const rec_kernels *kernels) {
    int word_count = 0;
    for (int round = 0; round < 60; round++) word_count += check_one_network(kernels);
    CHECK(word_count > 60);
}
