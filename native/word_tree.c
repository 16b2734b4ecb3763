#include "word_tree.h"

#include <stdlib.h>

typedef struct { /* one node's scores, which are relative to the filler and dead outside a range */
    float *scores;
    int first, end;
} node_scores;

static inline float before(const node_scores *node, int t) {
    return t > node->first && t <= node->end ? node->scores[t - 1] : -INFINITY;
}

static inline float higher(float a, float b) { return a > b ? a : b; }

double rec_word_tree_best(const rec_word_tree *tree, const rec_filler *filler, const float *frames,
                          const float *filler_scores, const float *own_scores, int frame_count,
                          float beam) {
    const size_t count = (size_t)frame_count, width = (size_t)filler->tied_states->rows;
    float *memory = malloc((count * (width + REC_MAX_TREE_DEPTH + 1) + 1) * sizeof(float));
    if (!memory) return NAN;
    float *tied = memory, *lead = tied + count * width, best = -INFINITY, own_gain = 0.0f;
    double filler_total = 0.0;
    for (size_t t = 0; t < count; t++) {
        rec_filler_tied_states(filler, frames + t * (size_t)filler->quiet->stride,
                               tied + t * width);
        own_gain += own_scores[t] + tree->log_step - filler_scores[t];
        lead[t] = own_gain = higher(own_gain, 0.0f), filler_total += filler_scores[t];
    }
    node_scores path[REC_MAX_TREE_DEPTH];
    for (int node = 0; node < tree->node_count;) {
        const int depth = tree->depths[node], may_skip = depth >= 2;
        const node_scores *parent = path + depth - (depth > 0), *skipped = parent - may_skip;
        const float *emissions = tied + tree->tied_states[node];
        node_scores *own = &path[depth];
        const int first = !depth                           ? 0
                          : parent->first < skipped->first ? parent->first + 1
                                                           : skipped->first + 1;
        const int last_entry = !depth                       ? frame_count
                               : parent->end > skipped->end ? parent->end
                                                            : skipped->end;
        *own = (node_scores){lead + count * (size_t)(depth + 1), frame_count, 0};
        float score = -INFINITY, peak = -INFINITY;
        for (int t = first; t < frame_count && (t <= last_entry || score > -INFINITY); t++) {
            score = depth ? higher(score, before(parent, t)) + tree->log_step
                          : higher(score + tree->log_step, 0.0f);
            if (may_skip) score = higher(score, before(skipped, t) + tree->log_skip);
            score += emissions[(size_t)t * width] - filler_scores[t];
            own->scores[t] = score = score > lead[t] - beam ? score : -INFINITY;
            if (score == -INFINITY) continue;
            lead[t] = higher(lead[t], score), peak = higher(peak, score);
            if (!own->end) own->first = t;
            own->end = t + 1;
        }
        if (tree->ends_word[node++]) best = higher(best, peak + tree->log_step);
        if (own->end || parent->end) continue; /* its children may be reached by a skip */
        while (node < tree->node_count && tree->depths[node] > depth) node++;
    }
    free(memory);
    return best + filler_total;
}
