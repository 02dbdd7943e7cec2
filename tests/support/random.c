#include "support/build.h"

/* SplitMix64: the same numbers on every machine. */
static uint64_t next(struct random *random)
{
    uint64_t value = random->state += 0x9e3779b97f4a7c15U;
    value = (value ^ value >> 30) * 0xbf58476d1ce4e5b9U;
    value = (value ^ value >> 27) * 0x94d049bb133111ebU;
    return value ^ value >> 31;
}

uint32_t random_below(struct random *random, uint64_t limit)
{
    return limit ? (uint32_t)(next(random) % limit) : 0;
}

struct buffer random_bytes(struct arena *arena, uint64_t seed, size_t size)
{
    struct random random = {seed};
    struct buffer bytes = {arena};
    buffer_reserve(&bytes, size);
    while (bytes.size < size)
        buffer_append_le(&bytes, next(&random), MIN(size - bytes.size, sizeof(uint64_t)));
    return bytes;
}
