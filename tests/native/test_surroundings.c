/* The values are held against numpy elsewhere. Here the sanitizers watch the indexing. */
#include "surroundings.h"
#include "tests.h"

void test_surroundings_of_words_anywhere(const rec_kernels *kernels) {
    (void)kernels;
    const int32_t before[] = {-40, -9, -1}, after[] = {0, 1, 5, 12};
    const rec_stretches stretches = {3, 4, before, after, 4, 11, 4, 70};
    enum { MEASURES = 3 * (3 + 4) + 1 };
    for (int round = 0; round < 500; round++) {
        const int frames = random_below(90), powers = random_below(90), words = 1 + random_below(3);
        int32_t *bounds = NEW(int32_t, 2 * words);
        for (int i = 0; i < 2 * words; i++) bounds[i] = random_below(160) - 20;
        float *measures = NEW(float, MEASURES);
        rec_other_speech other;
        CHECK(rec_surroundings(&stretches, random_floats(frames, -20, 0), frames,
                               random_floats(powers, 0, (float)(round % 3)), powers, bounds, words,
                               random_below(300) - 100, measures, &other));
        CHECK(other.in_worst_pause >= 0.0f && other.before >= 0.0f && other.before <= 70.0f);
        for (int i = 0; i < MEASURES; i++) CHECK(fabsf(measures[i]) <= 1.5001f);
    }
}
