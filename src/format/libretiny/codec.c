/* Reading a payload through its patch, and editing one scheme's view of it. */
#include "format/libretiny/libretiny.h"

#include <string.h>

/* A piece is a payload, and always lies in a whole block. */
static struct bytes block_around(struct bytes file, struct position at)
{
    return bytes_slice(file, at.piece - UF2_AT_PAYLOAD, UF2_BLOCK);
}

static size_t payload_size(struct bytes block)
{
    return MIN(bytes_le32(block, UF2_AT_SIZE), UF2_LARGEST_PAYLOAD);
}

static void read_patched(struct bytes block, uint8_t payload[UF2_LARGEST_PAYLOAD])
{
    struct uf2_tag tag;
    memcpy(payload, block.data + UF2_AT_PAYLOAD, UF2_LARGEST_PAYLOAD);
    if (uf2_find_tag(block, TAG_BINPATCH, &tag))
        binpatch_apply(tag.value, payload, payload_size(block));
}

static void read_first(const struct codec *codec, struct bytes file, struct position at,
                       size_t count, uint8_t *out)
{
    codec_plain.read(codec, file, at, count, out);
}

static void read_second(const struct codec *codec, struct bytes file, struct position at,
                        size_t count, uint8_t *out)
{
    uint8_t payload[UF2_LARGEST_PAYLOAD];
    (void)codec;
    read_patched(block_around(file, at), payload);
    memcpy(out, payload + at.skip, count);
}

static bool derive(struct bytes file, struct position at, struct derivation *derivation)
{
    const struct bytes block = block_around(file, at);
    struct uf2_tag tag;
    if (!uf2_find_tag(block, TAG_BINPATCH, &tag))
        return false;
    struct instructions reader = {tag.value, payload_size(block)};
    for (struct instruction instruction; binpatch_next(&reader, &instruction);) {
        for (size_t i = 0; i < instruction.words.size; i++) {
            if (range_holds((struct range){instruction.words.data[i], DIFF32_WORD}, at.skip)) {
                *derivation =
                    (struct derivation){(size_t)(tag.value.data - file.data) + instruction.offset,
                                        instruction.difference};
                return true;
            }
        }
    }
    return false;
}

/* One edit can reach a block twice, where a later image overwrites the middle of it. */
static uint8_t *pending_block(struct patch *patch, struct bytes file, struct position at)
{
    enum {
        LOOK_BACK = 8
    };
    const size_t offset = at.piece - UF2_AT_PAYLOAD;
    for (size_t back = 1; back <= MIN(patch->changes.count, LOOK_BACK); back++) {
        const struct change *change = &patch->changes.items[patch->changes.count - back];
        if (change->old.offset == offset && change->fresh.length == UF2_BLOCK)
            return patch->pool.data + change->fresh.offset;
    }
    patch_write(patch, offset, block_around(file, at));
    return patch->pool.data + LIST_LAST(patch->changes)->fresh.offset;
}

static bool write(const struct codec *codec, struct bytes file, struct position at,
                  struct bytes data, struct patch *patch, struct error *error)
{
    uint8_t *block = pending_block(patch, file, at);
    uint8_t *first = block + UF2_AT_PAYLOAD;
    uint8_t second[UF2_LARGEST_PAYLOAD];
    const size_t size = payload_size((struct bytes){block, UF2_BLOCK});
    read_patched((struct bytes){block, UF2_BLOCK}, second);
    memcpy((codec == &codec_ota1 ? first : second) + at.skip, data.data, data.size);
    if (codec == &codec_ota2_alone)
        memcpy(first, second, size);

    struct buffer encoded = {patch->pool.arena};
    const uint32_t number = load_le32(block + UF2_AT_NUMBER);
    if (!binpatch_encode((struct bytes){first, size}, (struct bytes){second, size}, &encoded))
        return FAIL(error,
                    "block %" PRIu32
                    ": a patch cannot reach these bytes, so the two schemes cannot differ there",
                    number);
    const struct bytes value = buffer_bytes(&encoded);
    if (!uf2_put_tag(patch->pool.arena, block, TAG_BINPATCH, value.size ? &value : NULL))
        return FAIL(error,
                    "block %" PRIu32 ": the patch that keeps the other scheme as it is would take "
                    "%zu bytes, and no longer fits in the block",
                    number, value.size);
    arena_release(encoded.data);
    return true;
}

const struct codec codec_ota1 = {1, read_first, write};
const struct codec codec_ota2 = {1, read_second, write, derive};
const struct codec codec_ota2_alone = {1, read_second, write, derive};
