#include "document/compare.h"

#include <string.h>

/* Up to this many words, every delta is counted. */
#define EXACT_WORDS (128 * KIB)

static uint64_t words_in_buckets_from(const struct delta_counter *counter, uint32_t threshold,
                                      size_t *buckets)
{
    uint64_t words = 0;
    *buckets = 0;
    for (size_t i = 0; i < DELTA_BUCKETS; i++) {
        words += counter->buckets[i] >= threshold ? counter->buckets[i] : 0;
        *buckets += counter->buckets[i] >= threshold;
    }
    return words;
}

uint32_t delta_counter_choose(struct delta_counter *counter)
{
    enum {
        FEWEST_BUCKETS = 4 * DIFF_LISTED_DELTAS
    };
    uint32_t fullest = 0;
    size_t buckets = 0;
    for (size_t i = 0; i < DELTA_BUCKETS; i++)
        fullest = MAX(fullest, counter->buckets[i]);
    counter->threshold = 1;
    if (words_in_buckets_from(counter, 1, &buckets) <= EXACT_WORDS)
        return fullest;
    /* The highest threshold that still leaves enough buckets. */
    for (uint32_t high = fullest; counter->threshold < high;) {
        const uint32_t middle = high - (high - counter->threshold) / 2;
        words_in_buckets_from(counter, middle, &buckets);
        if (buckets >= FEWEST_BUCKETS)
            counter->threshold = middle;
        else
            high = middle - 1;
    }
    return fullest;
}

void delta_counter_add(struct delta_counter *counter, struct delta delta)
{
    if (counter->counted.count > 0 && LIST_LAST(counter->counted)->value == delta.value) {
        LIST_LAST(counter->counted)->words += delta.words;
        return;
    }
    const size_t known = table_get(&counter->indexes, (uint32_t)delta.value);
    if (known) {
        counter->counted.items[known - 1].words += delta.words;
    } else {
        LIST_PUSH(counter->arena, counter->counted, delta);
        table_put(&counter->indexes, (uint32_t)delta.value, counter->counted.count);
    }
}

/* Ties go to the one that occurs first, which does not depend on the order of the sides. */
static bool precedes(const struct delta *a, const struct delta *b)
{
    return a->words != b->words ? a->words > b->words : a->first_address < b->first_address;
}

struct deltas delta_counter_top(const struct delta_counter *counter)
{
    struct deltas top = {0};
    LIST_EACH (const struct delta, delta, counter->counted) {
        size_t place = top.count;
        while (place > 0 && precedes(delta, &top.items[place - 1]))
            place--;
        if (place == DIFF_LISTED_DELTAS)
            continue;
        top.count = MIN(top.count + 1, DIFF_LISTED_DELTAS);
        memmove(&top.items[place + 1], &top.items[place], (top.count - 1 - place) * sizeof *delta);
        top.items[place] = *delta;
    }
    return top;
}
