#include "fwloupe/memory.h"

#include "fwloupe/text.h"

#include <string.h>

#define SEARCH_CHUNK (128 * KIB)

bool memory_export(const struct map *map, struct span span, uint8_t fill, struct buffer *out,
                   struct error *error)
{
    const uint64_t holes = span.size - map_size_in(map, span);
    if (holes > MEMORY_FILL_LIMIT)
        return FAIL(error,
                    "0x%08" PRIx64 " to 0x%08" PRIx64 " has %s of holes, and at most 16 MiB are "
                    "filled; choose a part with `extract --range START+SIZE`",
                    span.address, span_end(span), text_size(out->arena, holes));
    map_read(map, span, fill, buffer_extend(out, (size_t)span.size));
    return true;
}

bool pattern_parse(struct arena *arena, const char *text, struct pattern *pattern,
                   struct error *error)
{
    struct buffer bytes = {arena};
    struct buffer mask = {arena};
    struct bytes typed = bytes_of(text);
    if (text[0] == '"') {
        typed = bytes_from(typed, 1);
        typed.size -= bytes_trailing(typed, '"') > 0;
    } else if (parse_hex_bytes(text, &bytes, &mask, error)) {
        *pattern = (struct pattern){buffer_bytes(&bytes), buffer_bytes(&mask)};
        pattern->mask.size = bytes_all(pattern->mask, UINT8_MAX) ? 0 : mask.size;
        return true;
    }
    *pattern = (struct pattern){{arena_copy(arena, typed.data, typed.size), typed.size}};
    return typed.size > 0 || FAIL(error, "there is nothing to search for");
}

bool pattern_matches(const struct pattern *pattern, struct bytes bytes)
{
    if (pattern->mask.size == 0 || bytes.size < pattern->bytes.size)
        return bytes_start_with(bytes, pattern->bytes);
    for (size_t i = 0; i < pattern->bytes.size; i++)
        if ((bytes.data[i] & pattern->mask.data[i]) != pattern->bytes.data[i])
            return false;
    return true;
}

/* The longest stretch without a wildcard, which memmem() can look for. */
static struct range anchor_of(const struct pattern *pattern)
{
    struct range longest = {0, pattern->mask.size ? 0 : pattern->bytes.size};
    for (size_t i = 0; i < pattern->mask.size; i++) {
        const size_t length = bytes_leading(bytes_from(pattern->mask, i), UINT8_MAX);
        if (length > longest.length)
            longest = (struct range){i, length};
        i += length;
    }
    return longest;
}

static bool find_in(struct bytes text, const struct pattern *pattern, bool last, size_t *index)
{
    const struct range anchor = anchor_of(pattern);
    const struct bytes needle = bytes_slice(pattern->bytes, anchor.offset, anchor.length);
    bool found = false;
    for (size_t at = 0; at + pattern->bytes.size <= text.size && (last || !found); at++) {
        if (needle.size > 0)
            at = bytes_find(text, at + anchor.offset, needle) - anchor.offset;
        if (pattern_matches(pattern, bytes_from(text, at))) {
            *index = at;
            found = true;
        }
    }
    return found;
}

struct search {
    struct arena *arena;
    const struct map *map;
    const struct pattern *pattern;
    bool backwards;
    uint8_t *chunk;
};

/* Chunks overlap by a pattern's length, so that no match falls between two. */
static bool find_in_span(const struct search *search, struct span span, struct span starts,
                         uint64_t *address)
{
    const uint64_t chunks = (starts.size + SEARCH_CHUNK - 1) / SEARCH_CHUNK;
    for (uint64_t i = 0; i < chunks; i++) {
        const uint64_t skipped = (search->backwards ? chunks - 1 - i : i) * SEARCH_CHUNK;
        const uint64_t size =
            MIN(SEARCH_CHUNK, starts.size - skipped) + search->pattern->bytes.size - 1;
        const struct span chunk =
            span_intersect(span, (struct span){starts.address + skipped, size});
        size_t index = 0;
        map_copy(search->map, chunk, search->chunk);
        if (find_in((struct bytes){search->chunk, (size_t)chunk.size}, search->pattern,
                    search->backwards, &index)) {
            *address = chunk.address + index;
            return true;
        }
        if (chunk.size >= SEARCH_CHUNK)
            arena_checkpoint(search->arena);
    }
    return false;
}

bool memory_find(struct arena *arena, const struct map *map, const struct pattern *pattern,
                 struct span within, bool backwards, uint64_t *address)
{
    const struct search search = {arena, map, pattern, backwards,
                                  arena_resize(arena, NULL, SEARCH_CHUNK + pattern->bytes.size)};
    const size_t first = map_span_index(map, within.address);
    const size_t end = MIN(map_span_index(map, span_end(within)) + 1, map->spans.count);
    bool found = false;
    for (size_t i = first; i < end && !found; i++) {
        const struct span span = map->spans.items[backwards ? end - 1 - (i - first) : i];
        found = find_in_span(&search, span, span_intersect(span, within), address);
    }
    arena_release(search.chunk);
    return found;
}
