/* The parts of a diff: comparing two memories, counting their deltas, and comparing fields. */
#ifndef DOCUMENT_COMPARE_H
#define DOCUMENT_COMPARE_H

#include "base/table.h"
#include "fwloupe/diff.h"

/* compare.c: fills in all but the sides and the shift. */
void compare_memories(struct arena *arena, struct comparison *comparison, bool wants_all_deltas);
/* The distance between the two sides' partitions; 0 if they have none. */
int32_t partition_distance(const struct comparison *comparison);

/* deltas.c. Counting millions of distinct values exactly is slow, so a first pass counts by bucket
 * only, and a second counts exactly within the fullest buckets. Every count that is reported is
 * exact; a delta can be missed only if it is rarer than chance fills a bucket. */
enum {
    DELTA_BUCKET_BITS = 15,
    DELTA_BUCKETS = 1 << DELTA_BUCKET_BITS
};

struct delta_counter {
    struct arena *arena;
    uint32_t *buckets;
    uint32_t threshold; /* buckets with less are not counted exactly */
    struct table indexes;
    LIST(struct delta) counted;
};

/* The same for a delta and its negative, so that swapping the sides mirrors the result. */
static inline size_t delta_bucket(uint32_t delta)
{
    const uint32_t magnitude = delta > INT32_MAX ? 0 - delta : delta;
    return (magnitude ^ magnitude >> DELTA_BUCKET_BITS ^ magnitude >> 2 * DELTA_BUCKET_BITS) %
           DELTA_BUCKETS;
}

/* Ends the first pass. Returns the count in the fullest bucket. */
uint32_t delta_counter_choose(struct delta_counter *counter);
void delta_counter_add(struct delta_counter *counter, struct delta delta);
struct deltas delta_counter_top(const struct delta_counter *counter);

/* compare_fields.c. With a group's name, only the fields in that group, by their short names. */
void compare_fields(struct arena *arena, struct diff *diff, const struct image *left,
                    const char *left_group, const struct image *right, const char *right_group);

#endif
