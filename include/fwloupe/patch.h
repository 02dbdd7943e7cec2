/* Every change to a file is a patch: typing, setting a field, repairing and resealing. */
#ifndef FWLOUPE_PATCH_H
#define FWLOUPE_PATCH_H

#include "fwloupe/bytes.h"

struct change {
    struct range old;   /* counted in the file as it is before any change of the patch */
    struct range fresh; /* in the patch's pool */
};

/* Starts as patch_new(). */
struct patch {
    LIST(struct change) changes;
    struct buffer pool;
};

static inline struct patch patch_new(struct arena *arena)
{
    return (struct patch){.pool = {arena}};
}

static inline struct bytes patch_bytes(const struct patch *patch, const struct change *change)
{
    return bytes_slice(buffer_bytes(&patch->pool), change->fresh.offset, change->fresh.length);
}

void patch_replace(struct patch *patch, struct range old, struct bytes fresh);
void patch_write(struct patch *patch, size_t offset, struct bytes fresh);
void patch_write_le(struct patch *patch, size_t offset, uint64_t value, size_t size);
void patch_remove(struct patch *patch, struct range old);
void patch_append(struct patch *patch, const struct patch *more);

/* Sorts the changes and trims each to the bytes that differ. Drops a change that does nothing,
 * lies outside the file or overlaps an earlier one. The functions below need this first. */
void patch_normalize(struct patch *patch, struct bytes file);
/* True if no byte moves. */
bool patch_is_in_place(const struct patch *patch);
/* The patch that takes the result back to `file`. */
struct patch patch_reverse(struct arena *arena, const struct patch *patch, struct bytes file);
void patch_apply_in_place(const struct patch *patch, uint8_t *file);
void patch_apply(const struct patch *patch, struct bytes file, struct buffer *result);

#endif
