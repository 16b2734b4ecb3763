/* Each kernel against its definition, in double precision. */
#include "mfcc.h"
#include "tests.h"

static double plain_dot(const float *a, const float *b, int count) {
    double sum = 0.0;
    for (int i = 0; i < count; i++) sum += (double)a[i] * b[i];
    return sum;
}

void test_sums_and_products(const rec_kernels *kernels) {
    for (int count = 1; count <= 40; count++) {
        const float *values = random_floats(count, -2.0f, -1.0f);
        double sum = 0.0, peak = -INFINITY;
        for (int i = 0; i < count; i++) sum += values[i], peak = fmax(peak, values[i]);
        CHECK_NEAR(kernels->total(values, count), sum, 1e-4);
        CHECK_NEAR(kernels->largest(values, count), peak, 0.0);
    }
    for (int rows = 1, count = 16; rows <= 9; rows++, count += 16) {
        const float *matrix = random_floats(rows * count, -1, 1), *x = random_floats(count, -1, 1);
        const float *signal = random_floats(count + REC_LAGS - 1, -1, 1), *inputs[9];
        float *sums = NEW(float, rows), *lags = NEW(float, REC_LAGS), *mixed = NEW(float, count);
        CHECK_NEAR(kernels->dot(matrix, x, count), plain_dot(matrix, x, count), 1e-4);
        kernels->dots(matrix, count, rows, x, count, sums);
        for (int row = 0; row < rows; row++)
            CHECK_NEAR(sums[row], plain_dot(matrix + row * count, x, count), 1e-4);
        kernels->correlate(signal, x, count, lags);
        for (int lag = 0; lag < REC_LAGS; lag++)
            CHECK_NEAR(lags[lag], plain_dot(signal + lag, x, count), 1e-4);
        for (int tap = 0; tap < rows; tap++) inputs[tap] = random_floats(count, -1, 1);
        kernels->mix(matrix, inputs, rows, count, mixed);
        for (int i = 0; i < count; i++) {
            double sum = 0.0;
            for (int tap = 0; tap < rows; tap++) sum += matrix[tap * count + i] * inputs[tap][i];
            CHECK_NEAR(mixed[i], sum, 1e-5);
        }
    }
    const float *samples = random_floats(64, -1, 1), ones[] = {1, 1, 1, 1};
    float *fours = NEW(float, 16);
    kernels->sums_of_four(samples, 16, fours);
    for (int i = 0; i < 16; i++) CHECK_NEAR(fours[i], plain_dot(samples + 4 * i, ones, 4), 1e-6);
}

void test_offset_removal(const rec_kernels *kernels) {
    enum { COUNT = 5 * REC_HOP };
    const float *sound = random_sound(COUNT);
    float *input = NEW(float, REC_LANES + COUNT) + REC_LANES;
    float *out = NEW(float, REC_LANES + COUNT) + REC_LANES;
    memcpy(input, sound, COUNT * sizeof(float));
    for (int i = 0; i < COUNT; i += REC_HOP) kernels->remove_offset(input + i, out + i);
    double expected = 0.0;
    for (int i = 0; i < COUNT; i++) {
        expected = 32768.0 * (sound[i] - (i ? sound[i - 1] : 0.0)) + 0.995 * expected;
        CHECK_NEAR(out[i], expected, 0.05);
    }
}

void test_spectrum_matches_the_dft(const rec_kernels *kernels) {
    static rec_mfcc mfcc;
    rec_mfcc_init(&mfcc, kernels, cepstral_settings(8, 0)->filters, 8, 8, 0);
    const float *samples = random_floats(REC_WINDOW + 1, -100, 100) + 1;
    float *power = NEW(float, REC_FFT_BINS);
    const float energy = kernels->power_spectrum(&mfcc.tables, samples, power);
    double frame[REC_WINDOW], cosine[REC_FFT_SIZE], sum = 0.0;
    for (int i = 0; i < REC_FFT_SIZE; i++) cosine[i] = cos(2 * REC_PI * i / REC_FFT_SIZE);
    for (int i = 0; i < REC_WINDOW; i++)
        frame[i] = (samples[i] - 0.97 * samples[i - 1]) * (0.54 - 0.46 * cos(2 * REC_PI * i / 399));
    for (int k = 0; k < REC_FFT_BINS; k++) {
        double re = 0.0, im = 0.0;
        for (int i = 0; i < REC_WINDOW; i++) {
            re += frame[i] * cosine[i * k % REC_FFT_SIZE];
            im += frame[i] * cosine[(i * k + REC_FFT_SIZE / 4) % REC_FFT_SIZE];
        }
        sum += (re * re + im * im) / REC_FFT_SIZE;
        CHECK_NEAR(sqrt(power[k]), sqrt((re * re + im * im) / REC_FFT_SIZE), 1e-4);
    }
    CHECK_NEAR(energy / sum, 1.0, 1e-5);
}

void test_logarithms_and_exponentials(const rec_kernels *kernels) {
    const float only_first[REC_LANES] = {1.0f};
    rec_four_bands filters[2] = {{.width = REC_LANES}, {.width = REC_LANES}};
    for (int band = 0; band < 8; band++)
        filters[band / 4].weights[band % 4] = only_first, filters[band / 4].first[band % 4] = band;
    for (int round = 0; round < 500; round++) {
        float power[16] = {0}, bands[8], log_bands[8];
        for (int i = 0; i < 8; i++) power[i] = expf(random_between(-8.0f, 70.0f));
        kernels->band_powers(filters, 8, power, 0.01f, bands, log_bands);
        for (int i = 0; i < 8; i++) {
            CHECK(bands[i] == fmaxf(power[i], 0.01f));
            CHECK_NEAR(log_bands[i], log(bands[i]), 2e-7 * (1.0 + fabs(log(bands[i]))));
        }
    }
    for (int count = 1; count <= 70; count++) {
        const float *values = random_floats(count, count % 2 ? -300.0f : -4.0f, 2.0f);
        double sum = 0.0;
        for (int i = 0; i < count; i++) sum += exp(values[i]);
        CHECK_NEAR(kernels->log_sum_exp(values, count), log(sum), 2e-6);
    }
    float *states = random_floats(880, -60.0f, -30.0f);
    for (int likely = 0; likely < 880; likely += 13) {
        states[likely] = 70.0f;
        CHECK_NEAR(kernels->log_sum_exp(states, 880), 70.0, 1e-5);
        states[likely] = -40.0f;
    }
    float impossible[20];
    for (int i = 0; i < 20; i++) impossible[i] = -INFINITY;
    CHECK(kernels->log_sum_exp(impossible, 20) == -INFINITY);
    impossible[3] = -5.0f;
    CHECK_NEAR(kernels->log_sum_exp(impossible, 20), -5.0, 1e-6);
}

/* Inputs are whole numbers up to the top level, so that rounding them loses nothing. */
static void check_layer(const rec_kernels *kernels, int rows, int columns, int is_extreme) {
    int8_t *weights = NEW(int8_t, rows * columns);
    float *input = NEW(float, columns);
    for (int i = 0; i < rows * columns; i++)
        weights[i] =
            (int8_t)(is_extreme ? (i / columns % 3 ? -128 : 127) : random_below(256) - 128);
    for (int i = 0; i < columns; i++)
        input[i] = is_extreme || !i ? -16383.0f : (float)(random_below(32767) - 16383);
    const rec_layer layer = packed_layer(weights, rows, columns);
    const float *residual = random_floats(layer.rows, -1, 1);
    float *plain = NEW(float, layer.rows), *added = NEW(float, layer.rows);
    kernels->layer(&layer, input, NULL, plain);
    kernels->layer(&layer, input, residual, added);
    for (int row = 0; row < rows; row++) {
        double sum = 0.0;
        for (int i = 0; i < columns; i++) sum += weights[row * columns + i] * (double)input[i];
        const double expected = sum * layer.scales[row] + layer.biases[row];
        CHECK_NEAR(plain[row], expected, 3e-7 * (2.0 + fabs(expected)));
        CHECK_NEAR(added[row], residual[row] + fmax(expected, 0.0), 3e-7 * (2.0 + fabs(expected)));
    }
}

/* One input at a time takes each value, beside one that holds the scale at one. The sums fit a
   float, so an error of one in either byte of an input shows. */
static void check_every_input(const rec_kernels *kernels) {
    enum { ROWS = REC_TILE_ROWS, COLUMNS = 16, TOP = 16383 };
    int8_t *weights = NEW(int8_t, ROWS * COLUMNS);
    float *ones = NEW(float, ROWS), *out = NEW(float, ROWS);
    for (int i = 0; i < ROWS * COLUMNS; i++) weights[i] = (int8_t)(random_below(256) - 128);
    for (int row = 0; row < ROWS; row++) ones[row] = 1.0f;
    rec_layer layer = packed_layer(weights, ROWS, COLUMNS);
    layer.scales = ones, layer.biases = NEW(float, ROWS);
    for (int value = -TOP; value <= TOP; value++) {
        const int column = random_below(COLUMNS), other = (column + 5) % COLUMNS;
        float input[COLUMNS] = {0};
        input[column] = (float)value, input[other] = TOP;
        kernels->layer(&layer, input, NULL, out);
        for (int row = 0; row < ROWS; row++) {
            const int8_t *w = weights + row * COLUMNS;
            CHECK(out[row] == (float)(w[column] * value + w[other] * TOP));
        }
    }
}

void test_layers_are_exact(const rec_kernels *kernels) {
    check_every_input(kernels);
    check_layer(kernels, 1280, 96, 0);
    check_layer(kernels, 8, 16, 0);
    check_layer(kernels, 72, 176, 0);
    check_layer(kernels, 64, REC_MAX_LAYER_WIDTH, 1);
}

void test_gaussians(const rec_kernels *kernels) {
    for (int count = 1; count <= 11; count++)
        for (int stride = 8; stride <= 72; stride += 8) {
            const float *frame = random_floats(stride, -1, 1),
                        *weights = random_floats(count, -3, 0);
            const float *gaussians = random_floats(2 * count * stride, -1, 1);
            float *out = NEW(float, count);
            kernels->gaussians(frame, gaussians, weights, count, stride, out);
            for (int g = 0; g < count; g++, gaussians += 2 * stride) {
                double expected = weights[g];
                for (int i = 0; i < stride; i++) {
                    const float *scale = gaussians + i / 8 * 16 + i % 8;
                    expected -= pow((double)frame[i] * scale[0] - scale[8], 2);
                }
                CHECK_NEAR(out[g], expected, 1e-4);
            }
        }
}
