#include "decoder.h"

#include <stdlib.h>

#include "word_table.h"

#define LINK_RING 8192 /* word ends remembered; a phrase that reaches further back is dropped */
#define NO_LINK (-1)

typedef struct {
    float score;
    int64_t word_start, phrase_start, link;
} token;

typedef struct { /* a word that ended */
    int64_t start, end, phrase_start, previous;
    int32_t word;
} word_link;

typedef struct { /* one arc's copy of a word model */
    token *tokens, *spare;
    int live_states; /* tokens at or after this state are dead, whatever they hold */
} instance;

struct rec_decoder {
    const rec_graph *graph;
    instance *instances;
    rec_word *words;
    token *tokens, *nodes, *arrivals;
    int32_t *arrival_words, *node_continues;
    int64_t frame, link_count, reported_end, early_link;
    int is_hushed;
    word_link links[LINK_RING];
};

static const token dead = {-INFINITY, 0, 0, NO_LINK};

rec_decoder *rec_decoder_create(const rec_graph *graph) {
    rec_decoder *decoder = calloc(1, sizeof *decoder);
    if (!decoder) return NULL;
    size_t token_count = 0, node_count = (size_t)graph->node_count;
    for (int arc = 0; arc < graph->arc_count; arc++)
        token_count += (size_t)graph->words[graph->arcs[arc].word]->state_count;
    decoder->graph = graph;
    decoder->early_link = NO_LINK;
    if (!(decoder->instances = calloc((size_t)graph->arc_count, sizeof(instance))) ||
        !(decoder->words = rec_word_table_create(graph->words, graph->word_count)) ||
        !(decoder->tokens = calloc(2 * token_count, sizeof(token))) ||
        !(decoder->nodes = calloc(node_count, sizeof(token))) ||
        !(decoder->arrivals = calloc(node_count, sizeof(token))) ||
        !(decoder->arrival_words = calloc(node_count, sizeof(int32_t))) ||
        !(decoder->node_continues = calloc(node_count, sizeof(int32_t)))) {
        rec_decoder_destroy(decoder);
        return NULL;
    }
    for (size_t i = 0; i < node_count; i++) decoder->nodes[i] = decoder->arrivals[i] = dead;
    decoder->nodes[0].score = 0.0f;
    for (int arc = 0, first = 0; arc < graph->arc_count; arc++) {
        decoder->instances[arc].tokens = decoder->tokens + first;
        decoder->instances[arc].spare = decoder->tokens + token_count + first;
        decoder->node_continues[graph->arcs[arc].source] = 1;
        first += graph->words[graph->arcs[arc].word]->state_count;
    }
    return decoder;
}

void rec_decoder_destroy(rec_decoder *decoder) {
    if (!decoder) return;
    free(decoder->instances), free(decoder->words), free(decoder->tokens), free(decoder->nodes);
    free(decoder->arrivals), free(decoder->arrival_words), free(decoder->node_continues);
    free(decoder);
}

static int begins_with_priority(const rec_graph *graph, const rec_arc *arc) {
    return !arc->source && graph->word_is_priority[arc->word];
}

/* The beam is measured from node 0, not from the best token, so that a phrase under way can
   never prune a priority word that interrupts it. */
static void pass_tokens(rec_decoder *decoder, int arc_index, const float *frame, float filler) {
    const rec_graph *graph = decoder->graph;
    const rec_arc *arc = &graph->arcs[arc_index];
    const rec_word *word = &decoder->words[arc->word];
    instance *copy = &decoder->instances[arc_index];
    const int live_states = copy->live_states;
    token entering = decoder->nodes[arc->source], *before = copy->tokens, *now = copy->spare;
    if (!live_states && entering.score == -INFINITY) return;
    entering.word_start = decoder->frame;
    entering.score += arc->log_weight - (arc->source ? graph->word_penalty : graph->phrase_penalty);
    if (!arc->source) entering.phrase_start = decoder->frame;

    int reach = live_states ? live_states + word->longest_jump : 0;
    if (reach < word->entry_states) reach = word->entry_states;
    if (reach > word->hmm.state_count) reach = word->hmm.state_count;
    const int64_t oldest_start = decoder->frame - graph->word_longest_frames[arc->word];
    const rec_transition *transition = word->transitions;
    for (int s = 0; s < reach; s++) {
        const token *best = &entering;
        float score = entering.score + word->states[s].log_entry;
        for (const rec_transition *end = transition + word->states[s].transition_count;
             transition < end; transition++) {
            if (transition->source >= live_states) continue;
            const token *source = &before[transition->source];
            const float candidate = source->score + transition->log_probability;
            if (candidate > score && source->word_start > oldest_start)
                score = candidate, best = source;
        }
        now[s] = (token){score, best->word_start, best->phrase_start, best->link};
    }

    /* A loop of its own, so that one state's Gaussians need not wait for another's score. */
    token *arrival = &decoder->arrivals[arc->target];
    const float beam = begins_with_priority(graph, arc) ? graph->priority_beam : graph->beam;
    *copy = (instance){now, before, 0};
    for (int s = 0; s < reach; s++) {
        if (now[s].score == -INFINITY) continue;
        const rec_state *state = &word->states[s];
        const float emission = rec_word_emission(word, state->density, frame, decoder->frame);
        const float score = now[s].score + (emission - filler);
        const int lives = score > -beam;
        now[s].score = lives ? score : -INFINITY;
        copy->live_states = lives ? s + 1 : copy->live_states;
        if (score + state->log_exit > arrival->score && lives) {
            *arrival = now[s];
            arrival->score = score + state->log_exit;
            decoder->arrival_words[arc->target] = arc->word;
        }
    }
}

/* In a node, word_start is when its pause began. */
static void update_nodes(rec_decoder *decoder, float log_quiet) {
    const rec_graph *graph = decoder->graph;
    const int64_t end = decoder->frame + 1;
    for (int node = 1; node < graph->node_count; node++) {
        token *waiting = &decoder->nodes[node], arrival = decoder->arrivals[node];
        decoder->arrivals[node] = dead;
        waiting->score += fmaxf(log_quiet, -graph->pause_cost);
        if (end - waiting->word_start > graph->longest_pause_frames ||
            !(waiting->score > -graph->beam))
            *waiting = dead;
        if (end - arrival.phrase_start > graph->longest_phrase_frames) continue;
        int waits = decoder->node_continues[node] && arrival.score > waiting->score;
        int finishes = graph->node_is_final[node] && arrival.score > decoder->nodes[0].score;
        if (!waits && !finishes) continue;
        decoder->links[decoder->link_count % LINK_RING] =
            (word_link){arrival.word_start, end, arrival.phrase_start, arrival.link,
                        decoder->arrival_words[node]};
        arrival.link = decoder->link_count++;
        arrival.word_start = end;
        if (waits) *waiting = arrival;
        if (finishes) decoder->nodes[0] = arrival;
    }
}

/* Lowers every score, and kills the tokens whose phrase began before `kill_before`. */
static void rebase(rec_decoder *decoder, float drop, int64_t kill_before) {
    for (int arc = 0; arc < decoder->graph->arc_count; arc++)
        for (int s = 0; s < decoder->instances[arc].live_states; s++) {
            token *live = &decoder->instances[arc].tokens[s];
            live->score = live->phrase_start < kill_before ? -INFINITY : live->score - drop;
        }
    for (int node = 1; node < decoder->graph->node_count; node++) {
        token *live = &decoder->nodes[node];
        live->score = live->phrase_start < kill_before ? -INFINITY : live->score - drop;
    }
    decoder->nodes[0].score = 0.0f;
}

/* A word's model can swallow the start of the next, as "left" does the hiss of "stop". A priority
   word that began in the second half of `word` is taken to begin after it, and so lives on. */
static void spare_priority_words(rec_decoder *decoder, const word_link *word) {
    const rec_graph *graph = decoder->graph;
    for (int arc = 0; arc < graph->arc_count; arc++) {
        if (!begins_with_priority(graph, &graph->arcs[arc])) continue;
        for (int s = 0; s < decoder->instances[arc].live_states; s++) {
            token *live = &decoder->instances[arc].tokens[s];
            if (live->word_start < word->end && 2 * live->word_start > word->start + word->end)
                live->word_start = live->phrase_start = word->end;
        }
    }
}

/* Whether a longer reading of the speech before `end` could still win. */
static int is_contested(const rec_decoder *decoder, int64_t end) {
    const rec_graph *graph = decoder->graph;
    for (int node = 1; node < graph->node_count; node++)
        if (decoder->nodes[node].phrase_start < end &&
            decoder->nodes[node].score > -graph->phrase_penalty)
            return 1;
    for (int arc = 0; arc < graph->arc_count; arc++)
        for (int s = 0; s < decoder->instances[arc].live_states; s++) {
            const token *live = &decoder->instances[arc].tokens[s];
            if (live->phrase_start < end && live->score > -graph->word_penalty) return 1;
        }
    return 0;
}

static const word_link *unreported(const rec_decoder *decoder, int64_t id) {
    if (id == NO_LINK || id < decoder->link_count - LINK_RING) return NULL;
    const word_link *link = &decoder->links[id % LINK_RING];
    return link->phrase_start >= decoder->reported_end ? link : NULL;
}

static void trace_back(const rec_decoder *decoder, const word_link *last, rec_phrase *phrase) {
    const word_link *words[REC_MAX_PHRASE_WORDS];
    int count = 0;
    for (const word_link *link = last;; link = unreported(decoder, link->previous)) {
        if (!link || count == REC_MAX_PHRASE_WORDS) return; /* never report part of a phrase */
        words[count++] = link;
        if (link->start == link->phrase_start) break;
    }
    phrase->word_count = count;
    for (int i = 0; i < count; i++) {
        phrase->words[i] = words[count - 1 - i]->word;
        phrase->first_frames[i] = words[count - 1 - i]->start;
        phrase->end_frames[i] = words[count - 1 - i]->end;
    }
}

static void report(rec_decoder *decoder, rec_phrase *phrase) {
    const rec_graph *graph = decoder->graph;
    const word_link *newest = unreported(decoder, decoder->nodes[0].link), *oldest = newest;
    if (!newest) return;
    for (const word_link *link = newest; link; link = unreported(decoder, link->previous))
        if (link->phrase_start != oldest->phrase_start) oldest = link;

    const int wait = decoder->is_hushed ? graph->priority_frames : graph->settle_frames;
    if (decoder->frame - oldest->end >= wait && !is_contested(decoder, oldest->end)) {
        trace_back(decoder, oldest, phrase);
        decoder->reported_end = oldest->end;
        spare_priority_words(decoder, oldest);
        rebase(decoder, 0.0f, oldest->end);
    } else if (graph->word_is_priority[newest->word] &&
               decoder->frame - newest->end >= graph->priority_frames &&
               decoder->early_link != decoder->nodes[0].link) {
        decoder->early_link = decoder->nodes[0].link;
        trace_back(decoder, newest, phrase);
        phrase->is_early = 1;
    }
}

void rec_decoder_hurry(rec_decoder *decoder, int is_hushed) { decoder->is_hushed = is_hushed; }

void rec_decoder_step(rec_decoder *decoder, const float *frame, float filler, float log_quiet,
                      rec_phrase *phrase) {
    const float quiet = expf(log_quiet);
    const float handicap = logf(quiet + (1.0f - quiet) * decoder->graph->speech_share);
    filler += handicap, log_quiet -= handicap;
    for (int arc = 0; arc < decoder->graph->arc_count; arc++)
        pass_tokens(decoder, arc, frame, filler);
    update_nodes(decoder, log_quiet);
    if (decoder->nodes[0].score > 0.0f) rebase(decoder, decoder->nodes[0].score, 0);
    decoder->frame++;
    phrase->word_count = phrase->is_early = 0;
    report(decoder, phrase);
}
