#include "decoder.h"

#include <stdlib.h>

#include "word_table.h"

#define LINKS_A_NODE 1024 /* word ends remembered; a phrase that reaches further back is cut */
#define MOST_LINKS 16384
#define NO_LINK (-1)
#define ONSET_FRAMES 10 /* the faint start of a word may pass for quiet */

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

typedef struct {
    token waiting, arrival; /* for the waiting one, word_start is when its pause began */
    int arrival_word, first_arc, end_arc;
} node;

struct rec_decoder {
    const rec_graph *graph;
    instance *instances;
    rec_word *words;
    token *tokens;
    node *nodes;
    int *active_arcs, active_count; /* those with a live state */
    word_link *links;
    int64_t frame, link_count, link_ring, reported_end;
    int64_t resumed_node, resumed_until;
    int64_t quiet_frames;                /* in a row, until now */
    int64_t breath_start;                /* where the sound since the last quiet began */
    float best, next_best;               /* of all tokens, in the last frame and in this one */
    float breath_best, next_breath_best; /* of those whose phrase began in this breath */
};

typedef struct {
    const float *features, *tied_scores;
    float filler;
} scored_frame;

static const token dead = {-INFINITY, 0, 0, NO_LINK};

rec_decoder *rec_decoder_create(const rec_graph *graph) {
    rec_decoder *decoder = calloc(1, sizeof *decoder);
    if (!decoder) return NULL;
    size_t token_count = 0;
    for (int arc = 0; arc < graph->arc_count; arc++)
        token_count += (size_t)graph->words[graph->arcs[arc].word]->state_count;
    decoder->graph = graph;
    decoder->link_ring = (int64_t)LINKS_A_NODE * graph->node_count;
    if (decoder->link_ring > MOST_LINKS) decoder->link_ring = MOST_LINKS;
    if (!(decoder->instances = calloc((size_t)graph->arc_count, sizeof(instance))) ||
        !(decoder->active_arcs = calloc((size_t)graph->arc_count, sizeof(int))) ||
        !(decoder->words =
              rec_word_table_create(graph->words, graph->word_count, graph->tied_states)) ||
        !(decoder->tokens = calloc(2 * token_count, sizeof(token))) ||
        !(decoder->nodes = calloc((size_t)graph->node_count, sizeof(node))) ||
        !(decoder->links = calloc((size_t)decoder->link_ring, sizeof(word_link)))) {
        rec_decoder_destroy(decoder);
        return NULL;
    }
    for (int i = 0; i < graph->node_count; i++)
        decoder->nodes[i].waiting = decoder->nodes[i].arrival = dead;
    decoder->nodes[0].waiting.score = 0.0f;
    token *tokens = decoder->tokens;
    for (int arc = 0; arc < graph->arc_count; arc++) {
        const int state_count = graph->words[graph->arcs[arc].word]->state_count;
        node *source = &decoder->nodes[graph->arcs[arc].source];
        if (!source->end_arc) source->first_arc = arc;
        source->end_arc = arc + 1;
        decoder->instances[arc] = (instance){tokens, tokens + state_count, 0};
        tokens += 2 * state_count;
    }
    return decoder;
}

void rec_decoder_destroy(rec_decoder *decoder) {
    if (!decoder) return;
    free(decoder->instances), free(decoder->active_arcs), free(decoder->words);
    free(decoder->tokens), free(decoder->nodes), free(decoder->links);
    free(decoder);
}

/* A first word is measured only against phrases of its own breath, so that an unfinished phrase
   cannot keep the next from starting. */
static float lowest_score(const rec_decoder *decoder, int is_first_word) {
    const float best = is_first_word ? decoder->breath_best : decoder->best;
    return fmaxf(best - decoder->graph->phrase_beam, -decoder->graph->beam);
}

/* Returns whether any state lives on. */
static int pass_tokens(rec_decoder *decoder, int arc_index, const scored_frame *frame) {
    const rec_graph *graph = decoder->graph;
    const rec_arc *arc = &graph->arcs[arc_index];
    const rec_word *word = &decoder->words[arc->word];
    instance *copy = &decoder->instances[arc_index];
    const int live_states = copy->live_states;
    token entering = decoder->nodes[arc->source].waiting, *before = copy->tokens;
    token *now = copy->spare;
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
    node *target = &decoder->nodes[arc->target];
    const float lowest = lowest_score(decoder, !arc->source);
    *copy = (instance){now, before, 0};
    for (int s = 0; s < reach; s++) {
        if (now[s].score == -INFINITY) continue;
        const rec_state *state = &word->states[s];
        const float emission =
            state->tied_state >= 0
                ? frame->tied_scores[state->tied_state]
                : rec_word_emission(word, state->density, frame->features, decoder->frame);
        const float score = now[s].score + (emission - frame->filler);
        now[s].score = score > lowest ? score : -INFINITY;
        if (!(score > lowest)) continue;
        copy->live_states = s + 1;
        if (score > decoder->next_best) decoder->next_best = score;
        if (score > decoder->next_breath_best && now[s].phrase_start >= decoder->breath_start)
            decoder->next_breath_best = score;
        if (score + state->log_exit > target->arrival.score) {
            target->arrival = now[s];
            target->arrival.score = score + state->log_exit;
            target->arrival_word = arc->word;
        }
    }
    return copy->live_states > 0;
}

static void pass_all_tokens(rec_decoder *decoder, const scored_frame *frame) {
    const int may_start = lowest_score(decoder, 1) < 0.0f;
    for (const node *from = decoder->nodes + !may_start;
         from < decoder->nodes + decoder->graph->node_count; from++)
        for (int arc = from->first_arc; arc < from->end_arc && from->waiting.score > -INFINITY;
             arc++)
            if (!decoder->instances[arc].live_states)
                decoder->active_arcs[decoder->active_count++] = arc;
    int kept = 0;
    for (int i = 0; i < decoder->active_count; i++)
        if (pass_tokens(decoder, decoder->active_arcs[i], frame))
            decoder->active_arcs[kept++] = decoder->active_arcs[i];
    decoder->active_count = kept;
}

static void update_nodes(rec_decoder *decoder, float log_quiet) {
    const rec_graph *graph = decoder->graph;
    const int64_t end = decoder->frame + 1;
    const float lowest = lowest_score(decoder, 0), pause = fmaxf(log_quiet, -graph->pause_cost);
    token *start = &decoder->nodes[0].waiting;
    for (int i = 1; i < graph->node_count; i++) {
        node *here = &decoder->nodes[i];
        token *waiting = &here->waiting, arrival = here->arrival;
        if (waiting->score == -INFINITY && arrival.score == -INFINITY) continue;
        here->arrival = dead;
        waiting->score += pause;
        const int longest =
            graph->node_takes_no_pause[i] ? graph->settle_frames : graph->longest_pause_frames;
        if (end - waiting->word_start >= longest + !graph->node_takes_no_pause[i] ||
            !(waiting->score > lowest))
            *waiting = dead;
        if (waiting->score > decoder->next_best) decoder->next_best = waiting->score;
        const int waits = here->end_arc && arrival.score > waiting->score;
        const int finishes = graph->node_is_final[i] && arrival.score > start->score;
        if (!waits && !finishes) continue;
        decoder->links[decoder->link_count % decoder->link_ring] = (word_link){
            arrival.word_start, end, arrival.phrase_start, arrival.link, here->arrival_word};
        arrival.link = decoder->link_count++;
        arrival.word_start = end;
        if (waits) *waiting = arrival;
        if (finishes) *start = arrival;
    }
    token *resumed = &decoder->nodes[decoder->resumed_node].waiting;
    if (end < decoder->resumed_until && resumed->score <= start->score - graph->phrase_penalty)
        *resumed = (token){start->score - graph->phrase_penalty, end, end, start->link};
}

void rec_decoder_resume(rec_decoder *decoder, int from, int frame_count) {
    if (from <= 0 || from >= decoder->graph->node_count) from = frame_count = 0;
    decoder->resumed_node = from, decoder->resumed_until = decoder->frame + frame_count;
}

static void lower(token *live, float drop, int64_t kill_before, float *best) {
    live->score = live->phrase_start < kill_before ? -INFINITY : live->score - drop;
    if (live->score > *best) *best = live->score;
}

/* Lowers every score, and kills the tokens whose phrase began before `kill_before`. */
static void rebase(rec_decoder *decoder, float drop, int64_t kill_before) {
    decoder->best = decoder->nodes[0].waiting.score = 0.0f;
    decoder->breath_best = kill_before ? 0.0f : fmaxf(decoder->breath_best - drop, 0.0f);
    for (int i = 0; i < decoder->active_count; i++) {
        instance *copy = &decoder->instances[decoder->active_arcs[i]];
        for (int s = 0; s < copy->live_states; s++)
            lower(&copy->tokens[s], drop, kill_before, &decoder->best);
    }
    for (int i = 1; i < decoder->graph->node_count; i++)
        lower(&decoder->nodes[i].waiting, drop, kill_before, &decoder->best);
}

/* Whether a longer reading of the speech before `end` could still win. One that merely draws out a
   phrase's last state does not count, and with no time to settle nor does any that is behind. */
static int is_contested(const rec_decoder *decoder, int64_t end) {
    const rec_graph *graph = decoder->graph;
    const float lowest = graph->settle_frames ? -graph->phrase_penalty : 0.0f;
    for (int i = 1; i < graph->node_count; i++) {
        const token *waiting = &decoder->nodes[i].waiting;
        if (waiting->phrase_start < end && waiting->score > lowest) return 1;
    }
    for (int i = 0; i < decoder->active_count; i++) {
        const instance *copy = &decoder->instances[decoder->active_arcs[i]];
        const rec_arc *arc = &graph->arcs[decoder->active_arcs[i]];
        const rec_state *states = decoder->words[arc->word].states;
        const int is_last_word =
            !decoder->nodes[arc->target].end_arc || graph->node_takes_no_pause[arc->target];
        for (int s = 0; s < copy->live_states; s++)
            if (copy->tokens[s].phrase_start < end && copy->tokens[s].score > lowest &&
                !(is_last_word && states[s].log_exit > -INFINITY))
                return 1;
    }
    return 0;
}

static const word_link *unreported(const rec_decoder *decoder, int64_t id) {
    if (id == NO_LINK || id < decoder->link_count - decoder->link_ring) return NULL;
    const word_link *link = &decoder->links[id % decoder->link_ring];
    return link->phrase_start >= decoder->reported_end ? link : NULL;
}

static void trace_back(const rec_decoder *decoder, const word_link *last, rec_phrase *phrase) {
    const word_link *words[REC_MAX_PHRASE_WORDS];
    int count = 0;
    for (const word_link *link = last; link && count < REC_MAX_PHRASE_WORDS;
         link = unreported(decoder, link->previous)) {
        words[count++] = link;
        if (link->start == link->phrase_start) break;
    }
    phrase->word_count = count;
    phrase->is_cut = words[count - 1]->start != last->phrase_start;
    for (int i = 0; i < count; i++) {
        phrase->words[i] = words[count - 1 - i]->word;
        phrase->first_frames[i] = words[count - 1 - i]->start;
        phrase->end_frames[i] = words[count - 1 - i]->end;
    }
}

static void report(rec_decoder *decoder, rec_phrase *phrase) {
    const word_link *oldest = unreported(decoder, decoder->nodes[0].waiting.link);
    if (!oldest) return;
    for (const word_link *link = oldest; link; link = unreported(decoder, link->previous))
        if (link->phrase_start != oldest->phrase_start) oldest = link;
    if (decoder->frame - oldest->end < decoder->graph->settle_frames) return;
    if (is_contested(decoder, oldest->end)) return;
    trace_back(decoder, oldest, phrase);
    decoder->reported_end = oldest->end;
    rebase(decoder, 0.0f, oldest->end);
}

void rec_decoder_step(rec_decoder *decoder, const float *frame, const float *tied_scores,
                      float filler, float log_quiet, rec_phrase *phrase) {
    const float quiet = expf(log_quiet);
    const float handicap = logf(quiet + (1.0f - quiet) * decoder->graph->speech_share);
    decoder->quiet_frames = quiet > 0.5f ? decoder->quiet_frames + 1 : 0;
    if (decoder->quiet_frames) decoder->breath_start = decoder->frame - ONSET_FRAMES;
    /* A typed phrase is one model, and its pauses are as limited as those between models. */
    if (decoder->quiet_frames == (int64_t)decoder->graph->longest_pause_frames + ONSET_FRAMES)
        rebase(decoder, 0.0f, decoder->frame - decoder->quiet_frames - ONSET_FRAMES);
    decoder->next_best = decoder->next_breath_best = 0.0f;
    pass_all_tokens(decoder, &(scored_frame){frame, tied_scores, filler + handicap});
    update_nodes(decoder, log_quiet - handicap);
    decoder->best = decoder->next_best, decoder->breath_best = decoder->next_breath_best;
    const float finished = decoder->nodes[0].waiting.score;
    if (finished > 0.0f) rebase(decoder, finished, 0);
    decoder->frame++;
    phrase->word_count = 0;
    report(decoder, phrase);
}
