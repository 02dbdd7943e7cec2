/* Doing a few long jobs at once. */
#ifndef FWLOUPE_PARALLEL_H
#define FWLOUPE_PARALLEL_H

#include "fwloupe/arena.h"

struct job {
    struct arena *arena; /* the only one that the job may allocate in, with its children */
    void (*work)(void *context);
    void *context;
};

/* At least 1. */
size_t parallel_cores(void);
/* Gives each job a thread, the first the caller's, and returns when all have ended. A job that gets
 * no thread waits its turn. If one runs out of memory, so does the caller, afterwards. */
void parallel_run(struct arena *arena, const struct job *jobs, size_t count);

#endif
