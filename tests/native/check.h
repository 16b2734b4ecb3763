/* What the C tests share: checks, seeded numbers, and memory that is released at the end. */
#ifndef CHECK_H
#define CHECK_H

#include <math.h>
#include <stddef.h>

#include "kernels.h"

#define CHECK(condition) check((condition), #condition, __FILE__, __LINE__)
#define CHECK_NEAR(a, b, tolerance) CHECK(fabs((double)(a) - (double)(b)) <= (tolerance))
/* Exactly as large as asked, so that AddressSanitizer sees any step past the end. */
#define NEW(type, count) ((type *)allocate(sizeof(type) * (size_t)(count)))

void check(int holds, const char *condition, const char *file, int line);
int take_failure_count(void);
void *allocate(size_t bytes); /* zeroed */
void release_all(void);
int random_below(int end);
float random_between(float low, float high);
float *random_floats(int count, float low, float high);

#endif
