#include "fwloupe/patch.h"

#include <stdlib.h>
#include <string.h>

void patch_replace(struct patch *patch, struct range old, struct bytes fresh)
{
    const struct change change = {old, {patch->pool.size, fresh.size}};
    buffer_append(&patch->pool, fresh);
    LIST_PUSH(patch->pool.arena, patch->changes, change);
}

void patch_write(struct patch *patch, size_t offset, struct bytes fresh)
{
    patch_replace(patch, (struct range){offset, fresh.size}, fresh);
}

void patch_write_le(struct patch *patch, size_t offset, uint64_t value, size_t size)
{
    uint8_t bytes[sizeof value];
    store_le(bytes, value, size);
    patch_write(patch, offset, (struct bytes){bytes, size});
}

void patch_remove(struct patch *patch, struct range old)
{
    patch_replace(patch, old, (struct bytes){0});
}

void patch_append(struct patch *patch, const struct patch *more)
{
    LIST_EACH (const struct change, change, more->changes)
        patch_replace(patch, change->old, patch_bytes(more, change));
}

/* Insertions at one offset keep the order in which they were added, and precede a replacement. */
static int by_offset(const void *left, const void *right)
{
    const struct change *a = left;
    const struct change *b = right;
    if (a->old.offset != b->old.offset)
        return a->old.offset < b->old.offset ? -1 : 1;
    if ((a->old.length == 0) != (b->old.length == 0))
        return a->old.length == 0 ? -1 : 1;
    return (a->fresh.offset > b->fresh.offset) - (a->fresh.offset < b->fresh.offset);
}

static void sort_changes(struct patch *patch)
{
    struct change *changes = patch->changes.items;
    for (size_t i = 1; i < patch->changes.count; i++) {
        if (by_offset(&changes[i - 1], &changes[i]) > 0) {
            qsort(changes, patch->changes.count, sizeof *changes, by_offset);
            return;
        }
    }
}

static struct change trimmed(struct change change, const uint8_t *pool, const uint8_t *file)
{
    while (change.old.length && change.fresh.length &&
           file[change.old.offset] == pool[change.fresh.offset]) {
        change.old = (struct range){change.old.offset + 1, change.old.length - 1};
        change.fresh = (struct range){change.fresh.offset + 1, change.fresh.length - 1};
    }
    while (change.old.length && change.fresh.length &&
           file[range_end(change.old) - 1] == pool[range_end(change.fresh) - 1]) {
        change.old.length--;
        change.fresh.length--;
    }
    return change;
}

void patch_normalize(struct patch *patch, struct bytes file)
{
    sort_changes(patch);
    size_t kept = 0;
    size_t reached = 0;
    LIST_EACH (const struct change, change, patch->changes) {
        if (change->old.offset < reached ||
            !bytes_has(file, change->old.offset, change->old.length))
            continue;
        reached = range_end(change->old);
        const struct change rest = trimmed(*change, patch->pool.data, file.data);
        if (rest.old.length || rest.fresh.length)
            patch->changes.items[kept++] = rest;
    }
    patch->changes.count = kept;
}

bool patch_is_in_place(const struct patch *patch)
{
    LIST_EACH (const struct change, change, patch->changes)
        if (change->old.length != change->fresh.length)
            return false;
    return true;
}

struct patch patch_reverse(struct arena *arena, const struct patch *patch, struct bytes file)
{
    struct patch reverse = patch_new(arena);
    size_t added = 0;
    size_t removed = 0;
    LIST_EACH (const struct change, change, patch->changes) {
        const struct range moved = {change->old.offset + added - removed, change->fresh.length};
        patch_replace(&reverse, moved, bytes_slice(file, change->old.offset, change->old.length));
        added += change->fresh.length;
        removed += change->old.length;
    }
    return reverse;
}

void patch_apply_in_place(const struct patch *patch, uint8_t *file)
{
    LIST_EACH (const struct change, change, patch->changes)
        memcpy(file + change->old.offset, patch->pool.data + change->fresh.offset,
               change->fresh.length);
}

void patch_apply(const struct patch *patch, struct bytes file, struct buffer *result)
{
    size_t copied = 0;
    buffer_reserve(result, file.size + patch->pool.size);
    LIST_EACH (const struct change, change, patch->changes) {
        buffer_append(result, bytes_slice(file, copied, change->old.offset - copied));
        buffer_append(result, patch_bytes(patch, change));
        copied = range_end(change->old);
    }
    buffer_append(result, bytes_from(file, copied));
}
