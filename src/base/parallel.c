#include "fwloupe/parallel.h"

#include <pthread.h>
#include <sched.h>

struct worker {
    const struct job *job;
    cpu_set_t cores;
    pthread_t thread;
    bool has_thread;
    enum arena_outcome outcome;
};

/* None if the system does not say. */
static cpu_set_t allowed_cores(void)
{
    cpu_set_t cores;
    if (sched_getaffinity(0, sizeof cores, &cores) != 0)
        CPU_ZERO(&cores);
    return cores;
}

size_t parallel_cores(void)
{
    const cpu_set_t cores = allowed_cores();
    const int count = CPU_COUNT(&cores);
    return count > 1 ? (size_t)count : 1;
}

static void do_job(struct worker *worker)
{
    worker->outcome = arena_run_apart(worker->job->arena, worker->job->work, worker->job->context);
}

static void *thread_main(void *context)
{
    struct worker *worker = context;
    (void)sched_setaffinity(0, sizeof worker->cores, &worker->cores);
    do_job(worker);
    return NULL;
}

/* Linux often queues a new thread behind its creator, and moves it only when a job of some
 * milliseconds is over. So the thread starts on another core, and is then free to go anywhere. */
static bool start_elsewhere(struct worker *worker)
{
    const int own = sched_getcpu();
    cpu_set_t others = worker->cores = allowed_cores();
    pthread_attr_t attributes;
    if (own >= 0)
        CPU_CLR((size_t)own, &others);
    if (CPU_COUNT(&others) == 0 || pthread_attr_init(&attributes) != 0)
        return false;
#ifdef __GLIBC__
    (void)pthread_attr_setaffinity_np(&attributes, sizeof others, &others);
#endif
    const bool has_started = pthread_create(&worker->thread, &attributes, thread_main, worker) == 0;
    pthread_attr_destroy(&attributes);
    return has_started;
}

void parallel_run(struct arena *arena, const struct job *jobs, size_t count)
{
    struct worker *workers = arena_alloc(arena, count, sizeof *workers);
    bool are_done = true;
    for (size_t i = 0; i < count; i++) {
        workers[i].job = &jobs[i];
        workers[i].has_thread = i > 0 && start_elsewhere(&workers[i]);
    }
    for (size_t i = 0; i < count; i++) {
        if (workers[i].has_thread)
            pthread_join(workers[i].thread, NULL);
        else
            do_job(&workers[i]);
        are_done = are_done && workers[i].outcome == ARENA_DONE;
    }
    arena_release(workers);
    if (!are_done)
        arena_out_of_memory(arena);
}
