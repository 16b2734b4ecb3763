#include "spotter.h"

#include <stdlib.h>
#include <string.h>

#define TILT 0.7f /* a pre-emphasis that lets fricatives count beside vowels */

struct rec_spotter {
    rec_front_end *front_end;
    rec_decoder *decoders[REC_MAX_GRAPHS];
    const rec_filler *filler;
    rec_spotter_output *output;
    float tilted[2 * REC_HOP], last_sample; /* a frame is one hop or two */
    int graph_count, tilted_count, frame_samples;
    /* The front end runs some samples ahead, and their frames wait here. */
    float frames[REC_BATCH_STEPS * REC_MAX_STRIDE];
    int samples_ahead, next_frame;
};

rec_spotter *rec_spotter_create(const rec_front_end_settings *front_end, const rec_filler *filler,
                                const rec_graph *const *graphs, int graph_count,
                                rec_spotter_output *output) {
    rec_spotter *spotter = calloc(1, sizeof *spotter);
    if (!spotter) return NULL;
    spotter->filler = filler, spotter->output = output, spotter->graph_count = graph_count;
    spotter->frame_samples = front_end->encoder ? 2 * REC_HOP : REC_HOP;
    int is_whole = !!(spotter->front_end = rec_front_end_create(filler->quiet->kernels, front_end));
    for (int i = 0; i < graph_count; i++)
        is_whole &= !!(spotter->decoders[i] = rec_decoder_create(graphs[i]));
    if (is_whole) return spotter;
    rec_spotter_destroy(spotter);
    return NULL;
}

void rec_spotter_destroy(rec_spotter *spotter) {
    if (!spotter) return;
    rec_front_end_destroy(spotter->front_end);
    for (int i = 0; i < spotter->graph_count; i++) rec_decoder_destroy(spotter->decoders[i]);
    free(spotter);
}

static void add_samples(rec_spotter *spotter, const float *samples, int count) {
    float *tilted = spotter->tilted + spotter->tilted_count;
    tilted[0] = samples[0] - TILT * spotter->last_sample;
    for (int i = 1; i < count; i++) tilted[i] = samples[i] - TILT * samples[i - 1];
    spotter->last_sample = samples[count - 1];
    spotter->tilted_count += count;
}

static float take_power(rec_spotter *spotter) {
    const rec_kernels *kernels = spotter->filler->quiet->kernels;
    const int count = spotter->tilted_count;
    const float mean = kernels->total(spotter->tilted, count) / (float)count;
    const float power =
        kernels->dot(spotter->tilted, spotter->tilted, count) / (float)count - mean * mean;
    spotter->tilted_count = 0;
    return power > 0.0f && isfinite(power) ? power : 0.0f;
}

void rec_spotter_resume(rec_spotter *spotter, int node, int frame_count) {
    if (spotter->graph_count)
        rec_decoder_resume(spotter->decoders[spotter->graph_count - 1], node, frame_count);
}

static void follow_utterance(rec_spotter_output *output, int is_speech) {
    if (is_speech) {
        if (!output->utterance_speech_frames++) output->utterance_first = output->frame_count - 1;
        output->utterance_end = output->frame_count;
    }
    output->has_utterance_ended =
        output->utterance_speech_frames &&
        (output->frame_count - output->utterance_end >= output->utterance_gap_frames ||
         output->frame_count - output->utterance_first >= output->history_length * 3 / 4);
}

/* Returns whether there is something to report. */
static int decode_next_frame(rec_spotter *spotter) {
    rec_spotter_output *output = spotter->output;
    const int row = (int)(output->frame_count % output->history_length);
    const int stride = spotter->filler->quiet->stride;
    const float *frame =
        memcpy(output->frames + row * stride, spotter->frames + spotter->next_frame++ * stride,
               (size_t)stride * sizeof(float));
    REC_ALIGNED float tied_scores[REC_MAX_COMPONENTS];
    const float quiet = output->quiet[row] = rec_hmm_density(spotter->filler->quiet, 0, frame);
    const float speech = output->speech[row] =
        rec_filler_speech(spotter->filler, frame, tied_scores);
    const float filler = (float)rec_log_add(quiet, speech);
    output->powers[row] = take_power(spotter);
    output->muted[row] = (float)output->is_muted;
    output->quiet_frames = quiet > speech ? output->quiet_frames + 1 : 0;
    output->frame_count++;
    follow_utterance(output, speech - quiet > output->talk_margin);
    int word_count = 0;
    for (int i = 0; i < spotter->graph_count; i++) {
        rec_decoder_step(spotter->decoders[i], frame, tied_scores, filler, quiet - filler,
                         &output->phrases[i]);
        word_count += output->phrases[i].word_count;
    }
    return word_count > 0 || output->has_utterance_ended;
}

static int least(int a, int b) { return a < b ? a : b; }

int rec_spotter_feed(rec_spotter *spotter, const float *samples, int count) {
    int taken = 0;
    for (int i = 0; i < REC_MAX_GRAPHS; i++) spotter->output->phrases[i].word_count = 0;
    if (spotter->output->has_utterance_ended)
        spotter->output->utterance_speech_frames = spotter->output->has_utterance_ended = 0;
    while (taken < count) {
        const int lacking = spotter->frame_samples - spotter->tilted_count;
        if (!spotter->samples_ahead) {
            spotter->samples_ahead =
                least(count - taken, lacking + (REC_BATCH_STEPS - 1) * spotter->frame_samples);
            spotter->next_frame = 0;
            rec_front_end_process(spotter->front_end, samples + taken, spotter->samples_ahead,
                                  spotter->frames);
        }
        const int more = least(least(count - taken, spotter->samples_ahead), lacking);
        add_samples(spotter, samples + taken, more);
        taken += more, spotter->samples_ahead -= more;
        if (more == lacking && decode_next_frame(spotter)) break;
    }
    return taken;
}
