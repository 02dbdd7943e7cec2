/* The one bounded iterator over a block's tags, and rewriting them. */
#include "format/uf2/uf2.h"

#include <string.h>

enum {
    TAG_ALIGNMENT = 4,
    TAG_TYPE_SIZE = 3
};

static struct uf2_tags room_for_tags(struct bytes block)
{
    const size_t limit =
        bytes_le32(block, UF2_AT_FLAGS) & UF2_HAS_MD5 ? uf2_md5_offset(block) : UF2_AT_MAGIC_END;
    const size_t end = MIN(limit, block.size);
    const size_t start = UF2_AT_PAYLOAD + MIN(bytes_le32(block, UF2_AT_SIZE), UF2_LARGEST_PAYLOAD);
    return (struct uf2_tags){block, MIN(start, end), end};
}

struct uf2_tags uf2_tags_of(struct bytes block)
{
    struct uf2_tags tags = room_for_tags(block);
    /* In a contained file's block, the name has that place. */
    if ((bytes_le32(block, UF2_AT_FLAGS) & (UF2_HAS_TAGS | UF2_FILE_CONTAINER)) != UF2_HAS_TAGS)
        tags.end = tags.at;
    return tags;
}

bool uf2_tags_next(struct uf2_tags *tags, struct uf2_tag *tag)
{
    const size_t size = tags->at < tags->end ? tags->block.data[tags->at] : 0;
    if (size == 0)
        return false;
    tags->is_broken = size < UF2_TAG_HEADER || size > tags->end - tags->at;
    if (tags->is_broken)
        return false;
    *tag = (struct uf2_tag){
        bytes_le32(tags->block, tags->at) >> 8, tags->at,
        bytes_slice(tags->block, tags->at + UF2_TAG_HEADER, size - UF2_TAG_HEADER)};
    tags->at = MIN(tags->at + align_up(size, TAG_ALIGNMENT), tags->end);
    return true;
}

bool uf2_find_tag(struct bytes block, uint32_t type, struct uf2_tag *tag)
{
    for (struct uf2_tags tags = uf2_tags_of(block); uf2_tags_next(&tags, tag);)
        if (tag->type == type)
            return true;
    *tag = (struct uf2_tag){0};
    return false;
}

void uf2_append_tag(struct buffer *tags, uint32_t type, struct bytes value)
{
    buffer_append_le(tags, UF2_TAG_HEADER + value.size, 1);
    buffer_append_le(tags, type, TAG_TYPE_SIZE);
    buffer_append(tags, value);
    buffer_fill(tags, 0, align_up(value.size, TAG_ALIGNMENT) - value.size);
}

bool uf2_put_tag(struct arena *arena, uint8_t block[UF2_BLOCK], uint32_t type,
                 const struct bytes *value)
{
    const struct uf2_tags room = room_for_tags((struct bytes){block, UF2_BLOCK});
    struct uf2_tags old = uf2_tags_of(room.block);
    struct buffer fresh = {arena};
    bool placed = false;
    for (struct uf2_tag tag; uf2_tags_next(&old, &tag);) {
        const bool replaced = tag.type == type && !placed;
        placed |= replaced;
        if (!replaced || value)
            uf2_append_tag(&fresh, tag.type, replaced ? *value : tag.value);
    }
    if (!placed && value)
        uf2_append_tag(&fresh, type, *value);

    const uint32_t flags = load_le32(block + UF2_AT_FLAGS) & ~(uint32_t)UF2_HAS_TAGS;
    const size_t needed = fresh.size ? fresh.size + UF2_TAG_HEADER : 0;
    const bool fits = !old.is_broken && needed <= room.end - room.at &&
                      (!value || value->size <= UF2_LARGEST_TAG_VALUE);
    if (fits) {
        store_le32(block + UF2_AT_FLAGS, fresh.size ? flags | UF2_HAS_TAGS : flags);
        buffer_fill(&fresh, 0, MAX(needed, old.at - room.at) - fresh.size);
        memcpy(block + room.at, fresh.data, fresh.size);
    }
    arena_release(fresh.data);
    return fits;
}
