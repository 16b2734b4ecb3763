#include "word_loop.h"

#include <stdlib.h>

#define BINS 32

typedef struct {
    int32_t child, sibling; /* 0 is the root, and stands for none */
    float cost;             /* of the cheapest word below, which a path pays ahead of time */
    int16_t state, word;
} tree_node;

struct rec_word_loop {
    const rec_filler *filler;
    const float *costs;
    float skip_cost, beam;
    int most_tokens, node_count;
    tree_node nodes[];
};

typedef struct {
    int32_t node, start;
    float score;
} token;

typedef struct { /* the tokens of the next frame */
    const rec_word_loop *loop;
    const float *emissions;
    token *tokens;
    int32_t *places; /* by node. A place counts only if its token names that node */
    int count;
    float best, beam;
} frontier;

static int child_with(const tree_node *nodes, int parent, int state) {
    int child = nodes[parent].child;
    while (child && nodes[child].state != state) child = nodes[child].sibling;
    return child;
}

rec_word_loop *rec_word_loop_create(const rec_filler *filler, const int16_t *states,
                                    const int32_t *word_ends, const float *costs, int word_count,
                                    float skip_cost, float beam, int most_tokens) {
    const size_t most_nodes = 1 + (word_count ? (size_t)word_ends[word_count - 1] : 0);
    rec_word_loop *loop = malloc(sizeof *loop + most_nodes * sizeof(tree_node));
    if (!loop) return NULL;
    *loop = (rec_word_loop){filler, costs, skip_cost, beam, most_tokens, 1};
    tree_node *nodes = loop->nodes;
    nodes[0] = (tree_node){0, 0, 0.0f, 0, -1};
    for (int word = 0, i = 0; word < word_count; word++) {
        int at = 0;
        for (; i < word_ends[word]; i++) {
            int next = child_with(nodes, at, states[i]);
            if (!next) {
                next = loop->node_count++;
                nodes[next] = (tree_node){0, nodes[at].child, INFINITY, states[i], -1};
                nodes[at].child = next;
            }
            at = next;
            nodes[at].cost = fminf(nodes[at].cost, costs[word]);
        }
        if (at && (nodes[at].word < 0 || costs[word] < costs[nodes[at].word]))
            nodes[at].word = (int16_t)word;
    }
    return loop;
}

void rec_word_loop_destroy(rec_word_loop *loop) { free(loop); }

int rec_word_loop_find(const rec_word_loop *loop, const int16_t *states, int count) {
    int at = 0;
    for (int i = 0; i < count; i++)
        if (!(at = child_with(loop->nodes, at, states[i]))) return -1;
    return loop->nodes[at].word;
}

/* `score` leaves out the cost of the word that is under way. */
static inline void enter(frontier *next, int node, float score, int start) {
    const tree_node *target = &next->loop->nodes[node];
    score += next->emissions[target->state] - target->cost;
    if (!(score > next->best - next->beam)) return;
    if (score > next->best) next->best = score;
    int32_t *place = &next->places[node];
    if (*place >= next->count || next->tokens[*place].node != node)
        *place = next->count++;
    else if (next->tokens[*place].score >= score)
        return;
    next->tokens[*place] = (token){node, start, score};
}

static void advance(frontier *next, token from) {
    const tree_node *nodes = next->loop->nodes;
    const float score = from.score + nodes[from.node].cost;
    enter(next, from.node, score, from.start);
    for (int child = nodes[from.node].child; child; child = nodes[child].sibling) {
        enter(next, child, score, from.start);
        for (int further = nodes[child].child; further; further = nodes[further].sibling)
            enter(next, further, score - next->loop->skip_cost, from.start);
    }
}

static int holds(const int32_t *words, int count, int word) {
    while (count && words[count - 1] != word) count--;
    return count > 0;
}

/* The widest beam that keeps about `most_tokens`. In noise all words fit alike. */
static float narrowed_beam(const frontier *next) {
    const rec_word_loop *loop = next->loop;
    if (next->count <= loop->most_tokens) return loop->beam;
    int counts[BINS + 1] = {0}, bin = 0;
    for (int i = 0; i < next->count; i++)
        counts[(int)fminf((next->best - next->tokens[i].score) * BINS / loop->beam, BINS)]++;
    for (int total = 0; bin < BINS && total < loop->most_tokens; bin++) total += counts[bin];
    return (float)bin * loop->beam / BINS;
}

/* Drops the tokens that are outside the beam, puts the best first, and finds the best word end. */
static void settle(frontier *next, const int32_t *banned, int banned_count, rec_boundary *end) {
    const rec_word_loop *loop = next->loop;
    int kept = 0;
    next->beam = narrowed_beam(next);
    for (int i = 0; i < next->count; i++) {
        const token one = next->tokens[i];
        if (!(one.score > next->best - next->beam)) continue;
        next->tokens[kept++] = one;
        if (one.score == next->best)
            next->tokens[kept - 1] = next->tokens[0], next->tokens[0] = one;
        const tree_node *node = &loop->nodes[one.node];
        if (node->word < 0) continue;
        const float score = one.score + node->cost - loop->costs[node->word];
        if (score > end->score && !holds(banned, banned_count, node->word))
            *end = (rec_boundary){score, node->word, one.start};
    }
    next->count = kept;
}

float rec_word_loop_search(const rec_word_loop *loop, const float *frames, const float *quiet,
                           int frame_count, const int32_t *banned, int banned_count,
                           rec_own_word *own, int own_count, rec_boundary *boundaries) {
    const size_t size = (size_t)loop->node_count;
    token *memory = malloc(2 * size * sizeof(token));
    int32_t *places = calloc(size, sizeof *places);
    if (!memory || !places) return free(memory), free(places), NAN;
    REC_ALIGNED float emissions[REC_MAX_COMPONENTS];
    frontier now = {loop, emissions, memory, places, 0, 0.0f, loop->beam};
    boundaries[0] = (rec_boundary){0.0f, -1, 0};
    for (int t = 0; t < frame_count; t++, frames += loop->filler->quiet->stride) {
        rec_filler_speech(loop->filler, frames, emissions);
        for (int i = 0; i < loop->filler->tied_count; i++) emissions[i] -= quiet[t];
        const float entry = boundaries[t].score;
        frontier next = {loop,
                         emissions,
                         now.tokens == memory ? memory + size : memory,
                         places,
                         0,
                         entry,
                         fminf(1.25f * now.beam, loop->beam)};
        for (int i = 0; i < now.count; i++) advance(&next, now.tokens[i]);
        for (int child = loop->nodes[0].child; child; child = loop->nodes[child].sibling)
            enter(&next, child, entry, t);
        rec_boundary *end = &boundaries[t + 1];
        *end = (rec_boundary){entry, -1, t};
        settle(&next, banned, banned_count, end);
        now = next;
        if (own_count && own->end == t + 1) {
            const float score = boundaries[own->first].score + own->score;
            own->margin = score - (t + 1 == frame_count ? now.best : end->score);
            if (score > end->score) *end = (rec_boundary){score, -1, own->first};
            own++, own_count--;
        }
    }
    free(memory), free(places);
    return fmaxf(now.best, boundaries[frame_count].score);
}
