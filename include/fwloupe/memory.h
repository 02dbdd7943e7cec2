/* Working with a whole sparse memory: making it flat, and searching it. */
#ifndef FWLOUPE_MEMORY_H
#define FWLOUPE_MEMORY_H

#include "fwloupe/map.h"

/* Filling more than this is taken for a mistake, such as a stray record far away. */
#define MEMORY_FILL_LIMIT (16 * MIB)

/* Appends `span` with its holes filled. Refuses to fill more than the limit. */
bool memory_export(const struct map *map, struct span span, uint8_t fill, struct buffer *out,
                   struct error *error);

struct pattern {
    struct bytes bytes;
    struct bytes mask; /* the bits that must match; empty for all of them */
};

/* Hex bytes with ? for any digit, or text in double quotes. What is neither is taken as text. */
bool pattern_parse(struct arena *arena, const char *text, struct pattern *pattern,
                   struct error *error);
bool pattern_matches(const struct pattern *pattern, struct bytes bytes);

/* The first, or the last, match that starts inside `within`. A match never crosses a hole. */
bool memory_find(struct arena *arena, const struct map *map, const struct pattern *pattern,
                 struct span within, bool backwards, uint64_t *address);

#endif
