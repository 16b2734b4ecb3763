#include "check.h"

#include <stdio.h>
#include <stdlib.h>

static int failure_count, block_count;
static void *blocks[1 << 15];
static uint32_t seed = 1;

void check(int holds, const char *condition, const char *file, int line) {
    if (!holds && failure_count++ < 5) printf("%s:%d: failed: %s\n", file, line, condition);
}

int take_failure_count(void) {
    const int count = failure_count;
    failure_count = 0;
    return count;
}

void *allocate(size_t bytes) {
    void *block = calloc(1, bytes ? bytes : 1);
    if (!block || block_count == sizeof blocks / sizeof *blocks) abort();
    return blocks[block_count++] = block;
}

void release_all(void) {
    while (block_count) free(blocks[--block_count]);
    seed = 1;
}

int random_below(int end) {
    seed = seed * 1664525u + 1013904223u;
    return (int)((uint64_t)seed * (uint32_t)end >> 32);
}

float random_between(float low, float high) {
    return low + (high - low) * (float)random_below(1 << 24) / (float)(1 << 24);
}

float *random_floats(int count, float low, float high) {
    float *values = NEW(float, count);
    for (int i = 0; i < count; i++) values[i] = random_between(low, high);
    return values;
}
