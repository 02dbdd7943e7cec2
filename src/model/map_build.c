/* Collecting a file's writes, and settling which one an address keeps. */
#include "model/mapping.h"

#include <stdlib.h>
#include <string.h>

#define COMPARE_CHUNK (4 * KIB)

/* Extents are handled by pointer into the list of writes, so a higher pointer is a later write. */
typedef const struct extent *write_ref;

void map_add_extent(struct arena *arena, struct map *map, struct extent extent)
{
    if (extent.size > 0)
        LIST_PUSH(arena, map->by_offset, extent);
}

static bool extend(struct extent *last, struct span span, size_t offset, const struct codec *codec)
{
    if (codec != last->codec || span.address != extent_end(last) || span.size > last->piece ||
        last->skip != 0 || offset <= last->offset)
        return false;
    if (last->size == last->piece)
        last->stride = (uint32_t)(offset - last->offset);
    else if (last->size % last->piece != 0 || offset != extent_position(last, span.address).piece)
        return false;
    last->size += (uint32_t)span.size;
    return true;
}

void map_add_piece(struct arena *arena, struct map *map, struct span span, size_t offset,
                   const struct codec *codec)
{
    const uint32_t size = (uint32_t)span.size;
    if (map->by_offset.count == 0 || !extend(LIST_LAST(map->by_offset), span, offset, codec))
        map_add_extent(arena, map,
                       (struct extent){span.address, size, (uint32_t)offset, size, .codec = codec});
}

static bool is_ascending(const struct extents *writes)
{
    for (size_t i = 1; i < writes->count; i++)
        if (writes->items[i].address < extent_end(&writes->items[i - 1]))
            return false;
    return true;
}

static int by_address(const void *left, const void *right)
{
    const write_ref a = *(const write_ref *)left;
    const write_ref b = *(const write_ref *)right;
    if (a->address != b->address)
        return a->address < b->address ? -1 : 1;
    return (a > b) - (a < b);
}

static struct overlap compare_writes(struct bytes file, write_ref earlier, write_ref later)
{
    const struct span shared = span_intersect((struct span){earlier->address, earlier->size},
                                              (struct span){later->address, later->size});
    struct overlap overlap = {.span = shared, .address = shared.address};
    for (uint64_t done = 0; done < shared.size && !overlap.differs; done += COMPARE_CHUNK) {
        const struct span chunk = {shared.address + done, MIN(COMPARE_CHUNK, shared.size - done)};
        uint8_t first[COMPARE_CHUNK];
        uint8_t second[COMPARE_CHUNK];
        extent_read(earlier, file, chunk, first);
        extent_read(later, file, chunk, second);
        overlap.differs = memcmp(first, second, (size_t)chunk.size) != 0;
        for (size_t i = 0; overlap.differs && overlap.earlier_value == overlap.later_value; i++) {
            overlap.address = chunk.address + i;
            overlap.earlier_value = first[i];
            overlap.later_value = second[i];
        }
    }
    overlap.earlier_offset = extent_offset(earlier, overlap.address);
    overlap.later_offset = extent_offset(later, overlap.address);
    return overlap;
}

/* Comparing each write with the one that reaches furthest finds every conflict in linear time,
 * because that one covers all that the write shares with those before it. */
static void tell_overlaps(const struct map *map, const write_ref *sorted,
                          const struct overlap_listener *listener)
{
    write_ref furthest = sorted[0];
    for (size_t i = 1; i < map->by_offset.count; i++) {
        const write_ref next = sorted[i];
        if (next->address < extent_end(furthest)) {
            const struct overlap overlap =
                compare_writes(map->file, MIN(furthest, next), MAX(furthest, next));
            listener->notice(listener->context, &overlap);
        }
        if (extent_end(next) > extent_end(furthest))
            furthest = next;
    }
}

/* The writes that have begun, the latest on top. */
struct heap {
    write_ref *items;
    size_t count;
};

static void heap_push(struct heap *heap, write_ref write)
{
    size_t at = heap->count++;
    for (; at > 0 && heap->items[(at - 1) / 2] < write; at = (at - 1) / 2)
        heap->items[at] = heap->items[(at - 1) / 2];
    heap->items[at] = write;
}

static void heap_pop(struct heap *heap)
{
    const write_ref moved = heap->items[--heap->count];
    size_t at = 0;
    for (size_t child = 1; child < heap->count; at = child, child = 2 * at + 1) {
        child += child + 1 < heap->count && heap->items[child + 1] > heap->items[child];
        if (heap->items[child] < moved)
            break;
        heap->items[at] = heap->items[child];
    }
    heap->items[at] = moved;
}

static void keep_latest_writes(struct arena *arena, struct map *map, const write_ref *sorted)
{
    const size_t count = map->by_offset.count;
    struct heap open = {arena_alloc(arena, count, sizeof(write_ref))};
    write_ref previous = NULL;
    uint64_t at = 0;
    for (size_t next = 0; next < count || open.count > 0;) {
        if (open.count == 0)
            at = sorted[next]->address;
        while (next < count && sorted[next]->address <= at)
            heap_push(&open, sorted[next++]);
        const write_ref top = open.items[0];
        const uint64_t end =
            MIN(extent_end(top), next < count ? sorted[next]->address : UINT64_MAX);
        if (top == previous)
            LIST_LAST(map->by_address)->size += (uint32_t)(end - at);
        else
            LIST_PUSH(arena, map->by_address, extent_cut(top, (struct span){at, end - at}));
        previous = top;
        at = end;
        while (open.count > 0 && extent_end(open.items[0]) <= at)
            heap_pop(&open);
    }
    arena_release(open.items);
}

static void resolve(struct arena *arena, struct map *map, const struct overlap_listener *listener)
{
    write_ref *sorted = arena_alloc(arena, map->by_offset.count, sizeof(write_ref));
    for (size_t i = 0; i < map->by_offset.count; i++)
        sorted[i] = &map->by_offset.items[i];
    qsort(sorted, map->by_offset.count, sizeof(write_ref), by_address);
    if (listener)
        tell_overlaps(map, sorted, listener);
    keep_latest_writes(arena, map, sorted);
    arena_release(sorted);
}

static int by_file_order(const void *left, const void *right)
{
    const struct extent *a = left;
    const struct extent *b = right;
    if (a->offset != b->offset)
        return a->offset < b->offset ? -1 : 1;
    return (a->skip > b->skip) - (a->skip < b->skip);
}

static void sort_by_offset(struct arena *arena, struct extents *writes)
{
    for (size_t i = 1; i < writes->count; i++) {
        if (by_file_order(&writes->items[i - 1], &writes->items[i]) > 0) {
            /* A copy, since the list by address may share the items. */
            writes->items = arena_copy(arena, writes->items, writes->count * sizeof *writes->items);
            qsort(writes->items, writes->count, sizeof *writes->items, by_file_order);
            return;
        }
    }
}

void map_finish(struct arena *arena, struct map *map, const struct overlap_listener *listener)
{
    if (is_ascending(&map->by_offset))
        map->by_address = map->by_offset;
    else
        resolve(arena, map, listener);
    sort_by_offset(arena, &map->by_offset);

    LIST_EACH (const struct extent, extent, map->by_address) {
        if (map->spans.count > 0 && span_end(*LIST_LAST(map->spans)) == extent->address)
            LIST_LAST(map->spans)->size += extent->size;
        else
            LIST_PUSH(arena, map->spans, (struct span){extent->address, extent->size});
        map->size += extent->size;
    }
}

struct map *map_of_file(struct arena *arena, struct bytes file)
{
    struct map *map = NEW(arena, struct map);
    map->file = file;
    map_add_piece(arena, map, (struct span){0, file.size}, 0, &codec_plain);
    map_finish(arena, map, NULL);
    return map;
}

struct map *map_moved(struct arena *arena, const struct map *source, struct span span,
                      uint64_t address)
{
    struct map *map = NEW(arena, struct map);
    map->file = source->file;
    map_add_from(arena, map, address, source, span);
    map_finish(arena, map, NULL);
    return map;
}
