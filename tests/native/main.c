/* With an argument, also fails unless that is the name of the processor's best kernels. */
#include <stdio.h>

#include "tests.h"

#define ENTRY(name) {#name, test_##name},
static const struct {
    const char *name;
    void (*run)(const rec_kernels *);
} tests[] = {ALL_TESTS(ENTRY)};

int main(int argc, char **argv) {
    const rec_kernels *best = rec_kernels_select(0);
    int run_count = 0, failed_count = 0;
    if (argc > 1 && strcmp(argv[1], rec_kernels_name(best))) {
        printf("expected the %s kernels, but got the %s ones\n", argv[1], rec_kernels_name(best));
        return 1;
    }
    for (int set = 0; rec_kernels_at(set); set++)
        for (size_t i = 0; i < sizeof tests / sizeof *tests; i++, run_count++) {
            const rec_kernels *kernels = rec_kernels_at(set);
            tests[i].run(kernels);
            release_all();
            if (!take_failure_count()) continue;
            printf("FAILED with the %s kernels: %s\n", rec_kernels_name(kernels), tests[i].name);
            failed_count++;
        }
    printf("%s: %d passed, %d failed\n", rec_kernels_name(best), run_count - failed_count,
           failed_count);
    return failed_count > 0;
}
