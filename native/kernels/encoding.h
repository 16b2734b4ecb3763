/* The encoder's two kinds of layer. */

static void mix(const float *weights, const float *const *inputs, int taps, int count, float *out) {
    enum { VECTORS = 16 / WIDTH };
    for (int i = 0; i < count; i += 16) {
        vec sums[VECTORS];
        unrolled_for (int k = 0; k < VECTORS; k++) sums[k] = vec_all(0.0f);
        for (int tap = 0; tap < taps; tap++) {
            const float *weight = weights + tap * count + i, *input = inputs[tap] + i;
            unrolled_for (int k = 0; k < VECTORS; k++)
                sums[k] =
                    vec_mul_add(vec_load(weight + k * WIDTH), vec_load(input + k * WIDTH), sums[k]);
        }
        unrolled_for (int k = 0; k < VECTORS; k++) vec_store(out + i + k * WIDTH, sums[k]);
    }
}

/* Returns the size of one step. */
static inline float quantise(const float *values, int count, int16_t *out) {
    const float levels = 16383.0f;
    vec first = vec_all(1e-6f), second = first;
    for (int i = 0; i < count; i += 2 * WIDTH) {
        first = vec_max(first, vec_abs(vec_load(values + i)));
        second = vec_max(second, vec_abs(vec_load(values + i + WIDTH)));
    }
    const float peak = vec_largest(vec_max(first, second));
    const vec scale = vec_all(levels / peak);
    for (int i = 0; i < count; i += WIDTH)
        vec_store_rounded(out + i, vec_mul(vec_load(values + i), scale));
    return peak / levels;
}

static void layer(const rec_layer *layer, const float *input, const float *residual, float *out) {
    REC_ALIGNED int16_t rounded[REC_MAX_LAYER_WIDTH];
    const int columns = layer->columns;
    const vec step = vec_all(quantise(input, columns, rounded));
    int32_t input_sum = 0;
    for (int i = 0; i < columns; i++) input_sum += rounded[i];
    for (int tile = 0; tile < layer->rows; tile += REC_TILE_ROWS) {
        vec sums[REC_TILE_ROWS / WIDTH];
        tile_sums(layer->weights + tile / 2 * columns, rounded, columns, 128 * input_sum, sums);
        unrolled_for (int k = 0; k < REC_TILE_ROWS / WIDTH; k++) {
            const int row = tile + k * WIDTH;
            vec result = vec_mul_add(vec_mul(sums[k], step), vec_load(layer->scales + row),
                                     vec_load(layer->biases + row));
            if (residual)
                result = vec_add(vec_load(residual + row), vec_max(result, vec_all(0.0f)));
            vec_store(out + row, result);
        }
    }
}
