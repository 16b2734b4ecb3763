/* Memory that starts on a cache line. */
#ifndef REC_ALIGNED_H
#define REC_ALIGNED_H

#include <stdlib.h>
#include <string.h>

/* Like calloc: zeroed, NULL when out of memory, and released by free. */
static inline void *rec_allocate_aligned(size_t bytes) {
    void *memory = aligned_alloc(64, (bytes + 63) / 64 * 64);
    return memory ? memset(memory, 0, bytes) : NULL;
}

#endif
