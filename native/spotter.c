#include "spotter.h"

#include <stdlib.h>

#include "hush.h"
#include "screen.h"

struct rec_spotter {
    rec_front_end *front_end;
    rec_decoder *decoder;
    const rec_hmm *quiet;
    rec_screen *speech;
    rec_spotter_output *output;
    rec_hush hush;
};

rec_spotter *rec_spotter_create(const rec_front_end_settings *front_end, const rec_hmm *quiet,
                                const rec_hmm *speech, const rec_graph *graph,
                                rec_spotter_output *output) {
    rec_spotter *spotter = calloc(1, sizeof *spotter);
    if (!spotter) return NULL;
    spotter->front_end = rec_front_end_create(quiet->kernels, front_end);
    spotter->decoder = rec_decoder_create(graph);
    spotter->speech = rec_screen_create(speech);
    spotter->quiet = quiet, spotter->output = output;
    if (spotter->front_end && spotter->decoder && spotter->speech) return spotter;
    rec_spotter_destroy(spotter);
    return NULL;
}

void rec_spotter_destroy(rec_spotter *spotter) {
    if (!spotter) return;
    rec_front_end_destroy(spotter->front_end);
    rec_decoder_destroy(spotter->decoder);
    free(spotter->speech);
    free(spotter);
}

int rec_spotter_feed(rec_spotter *spotter, const float *samples, int count) {
    rec_spotter_output *output = spotter->output;
    int taken = 0, complete;
    output->phrase.word_count = 0;
    while (taken < count && !output->phrase.word_count) {
        int row = (int)(output->frame_count % output->history_length);
        float *frame = output->frames + row * spotter->quiet->stride;
        int more = rec_front_end_next(spotter->front_end, samples + taken, count - taken, frame,
                                      &complete);
        rec_hush_add(&spotter->hush, samples + taken, more);
        taken += more;
        if (!complete) break;
        const int is_hushed = rec_hush_end_frame(&spotter->hush, spotter->quiet->kernels);
        rec_decoder_hurry(spotter->decoder, is_hushed);
        output->powers[row] = spotter->hush.power;
        float quiet = output->quiet[row] = rec_hmm_density(spotter->quiet, 0, frame);
        float speech = output->speech[row] = rec_screen_density(spotter->speech, frame, quiet);
        float filler = (float)rec_log_add(quiet, speech);
        output->quiet_frames = quiet > speech ? output->quiet_frames + 1 : 0;
        output->frame_count++;
        rec_decoder_step(spotter->decoder, frame, filler, quiet - filler, &output->phrase);
    }
    return taken;
}
