/* The encoder's two kinds of layer. */

static inline void mix_vectors(const float *weights, const float *const *inputs, int taps,
                               int count, int first, int vectors, float *out) {
    vec sums[16];
    unrolled_for (int k = 0; k < vectors; k++) sums[k] = vec_all(0.0f);
    for (int tap = 0; tap < taps; tap++) {
        const float *weight = weights + tap * count + first, *input = inputs[tap] + first;
        unrolled_for (int k = 0; k < vectors; k++)
            sums[k] =
                vec_mul_add(vec_load(weight + k * WIDTH), vec_load(input + k * WIDTH), sums[k]);
    }
    unrolled_for (int k = 0; k < vectors; k++) vec_store(out + first + k * WIDTH, sums[k]);
}

static void mix(const float *weights, const float *const *inputs, int taps, int count, float *out) {
    enum { FEW = 16 / WIDTH, MANY = FEW > 8 ? FEW : 8 };
    int i = 0;
    for (; i + MANY * WIDTH <= count; i += MANY * WIDTH)
        mix_vectors(weights, inputs, taps, count, i, MANY, out);
    for (; i < count; i += 16) mix_vectors(weights, inputs, taps, count, i, FEW, out);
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
    /* Copies, because the compiler would read them again after every store. */
    const float *scales = layer->scales, *biases = layer->biases;
    const int columns = layer->columns;
    const vec step = vec_all(quantise(input, columns, rounded));
    int32_t input_sum = 0;
    for (int i = 0; i < columns; i++) input_sum += rounded[i];
#if defined(ARRANGE_INPUTS) /* for a tile_sums that wants them in another form */
    ARRANGE_INPUTS(rounded, columns);
#endif
    for (int tile = 0; tile < layer->rows; tile += REC_TILE_ROWS) {
        vec sums[REC_TILE_ROWS / WIDTH];
        tile_sums(layer->weights + tile / 2 * columns, rounded, columns, 128 * input_sum, sums);
        unrolled_for (int k = 0; k < REC_TILE_ROWS / WIDTH; k++) {
            const int row = tile + k * WIDTH;
            vec result =
                vec_mul_add(vec_mul(sums[k], step), vec_load(scales + row), vec_load(biases + row));
            if (residual)
                result = vec_add(vec_load(residual + row), vec_max(result, vec_all(0.0f)));
            vec_store(out + row, result);
        }
    }
}
