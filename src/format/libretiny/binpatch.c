/* DIFF32: a signed difference, added to the 32-bit words at the listed offsets. */
#include "format/libretiny/libretiny.h"

static bool stop(struct instructions *reader, size_t at, enum patch_fault fault)
{
    reader->at = at;
    reader->fault = fault;
    return false;
}

bool binpatch_next(struct instructions *reader, struct instruction *instruction)
{
    const size_t at = reader->at;
    const size_t length = bytes_u8(reader->patch, at + 1);
    if (at >= reader->patch.size || reader->fault != PATCH_SOUND)
        return false;
    if (reader->patch.data[at] != DIFF32)
        return stop(reader, at, PATCH_BAD_OPCODE);
    if (length < DIFF32_WORD || !bytes_has(reader->patch, at + DIFF32_HEADER, length))
        return stop(reader, MIN(at + 1, reader->patch.size - 1), PATCH_BAD_LENGTH);

    const size_t first_word = at + DIFF32_HEADER + DIFF32_WORD;
    *instruction =
        (struct instruction){at, bytes_le32(reader->patch, at + DIFF32_HEADER),
                             bytes_slice(reader->patch, first_word, length - DIFF32_WORD)};
    for (size_t i = 0; i < instruction->words.size; i++)
        if (instruction->words.data[i] + (size_t)DIFF32_WORD > reader->payload_size)
            return stop(reader, first_word + i, PATCH_BAD_WORD);
    reader->at = at + DIFF32_HEADER + length;
    return true;
}

void binpatch_apply(struct bytes patch, uint8_t *payload, size_t size)
{
    struct instructions reader = {patch, size};
    for (struct instruction instruction; binpatch_next(&reader, &instruction);) {
        for (size_t i = 0; i < instruction.words.size; i++) {
            uint8_t *word = payload + instruction.words.data[i];
            store_le32(word, load_le32(word) + instruction.difference);
        }
    }
}

bool binpatch_encode(struct bytes first, struct bytes second, struct buffer *patch)
{
    uint32_t differences[UF2_PAGE / DIFF32_WORD];
    const size_t words = MIN(first.size / DIFF32_WORD, COUNT_OF(differences));
    for (size_t i = 0; i < words; i++)
        differences[i] = bytes_le32(second, i * DIFF32_WORD) - bytes_le32(first, i * DIFF32_WORD);

    for (size_t i = 0; i < words; i++) {
        const uint32_t difference = differences[i];
        const size_t start = patch->size;
        if (difference == 0)
            continue;
        buffer_append_le(patch, DIFF32, DIFF32_HEADER);
        buffer_append_le(patch, difference, DIFF32_WORD);
        for (size_t same = i; same < words; same++) {
            if (differences[same] == difference) {
                buffer_append_le(patch, same * DIFF32_WORD, 1);
                differences[same] = 0;
            }
        }
        patch->data[start + 1] = (uint8_t)(patch->size - start - DIFF32_HEADER);
    }
    return bytes_equal(bytes_from(first, words * DIFF32_WORD),
                       bytes_from(second, words * DIFF32_WORD));
}
