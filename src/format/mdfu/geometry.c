#include "format/mdfu/mdfu.h"

enum {
    VOTERS = 16,
    SMALLEST_WRITE = 8,
    HIGHEST_PIC16_BYTE = PIC16_ERASED >> 8
};

static bool is_power_of_two(size_t value)
{
    return value > 0 && (value & (value - 1)) == 0;
}

static size_t header_for(struct bytes file, size_t length)
{
    const size_t stated = length - bytes_le16(file, METADATA_AT_WRITE_SIZE);
    if (bytes_u8(file, MDFU_AT_TYPE) == MDFU_METADATA &&
        (stated == MDFU_PLAIN_HEADER || stated == MDFU_KEYED_HEADER))
        return stated;
    if (is_power_of_two(length - MDFU_PLAIN_HEADER) != is_power_of_two(length - MDFU_KEYED_HEADER))
        return is_power_of_two(length - MDFU_PLAIN_HEADER) ? MDFU_PLAIN_HEADER : MDFU_KEYED_HEADER;
    return bytes_u8(file, METADATA_AT_VERSION + 2) == 0 && length > MDFU_KEYED_HEADER
               ? MDFU_KEYED_HEADER
               : MDFU_PLAIN_HEADER;
}

static struct geometry try_length(struct bytes file, size_t length)
{
    struct geometry geometry = {length};
    if (length < MDFU_PLAIN_HEADER + SMALLEST_WRITE || length > UINT16_MAX)
        return (struct geometry){0};
    for (size_t at = 0; geometry.voters < VOTERS && bytes_has(file, at, MDFU_BLOCK_HEADER);
         at += length, geometry.voters++)
        geometry.votes +=
            bytes_le16(file, at) == length && mdfu_is_known_type(file.data[at + MDFU_AT_TYPE]);
    geometry.header = header_for(file, length);
    geometry.metadata_fits = bytes_le16(file, METADATA_AT_WRITE_SIZE) + geometry.header == length;
    /* Metadata with a damaged type is known by its write size and its padding. */
    const bool is_padded = bytes_all(
        bytes_slice(bytes_slice(file, 0, length), METADATA_AT_KEYS + 2 * MDFU_KEYS, SIZE_MAX), 0);
    geometry.has_metadata =
        bytes_u8(file, MDFU_AT_TYPE) == MDFU_METADATA || (geometry.metadata_fits && is_padded);
    return geometry;
}

struct geometry mdfu_geometry(struct bytes file)
{
    const size_t write_size = bytes_le16(file, METADATA_AT_WRITE_SIZE);
    const size_t candidates[] = {bytes_le16(file, 0), write_size + MDFU_PLAIN_HEADER,
                                 write_size + MDFU_KEYED_HEADER};
    struct geometry best = {0};
    for (size_t i = 0; i < COUNT_OF(candidates); i++) {
        const struct geometry geometry = try_length(file, candidates[i]);
        if (best.length == 0 || geometry.votes > best.votes)
            best = geometry;
    }
    if (best.length == 0)
        best = try_length(file, MDFU_PLAIN_HEADER + SMALLEST_WRITE);
    return best;
}

enum evidence mdfu_evidence(struct bytes file)
{
    const struct geometry geometry = mdfu_geometry(file);
    const bool has_sound_metadata = geometry.has_metadata && geometry.metadata_fits;
    /* A file of one repeated byte, such as 0x02, forms a perfect chain. */
    if (bytes_all(bytes_slice(file, 0, METADATA_AT_KEYS), bytes_u8(file, 0)))
        return EVIDENCE_NONE;
    if (has_sound_metadata && geometry.votes >= 1)
        return geometry.votes >= 2 ? EVIDENCE_STRONG : EVIDENCE_SOME;
    const bool is_regular =
        geometry.has_metadata || is_power_of_two(geometry.length - geometry.header);
    return is_regular && geometry.votes >= 2 && geometry.votes * 2 > geometry.voters
               ? EVIDENCE_SOME
               : EVIDENCE_NONE;
}

bool mdfu_counts_words(struct bytes file, const struct geometry *geometry)
{
    enum {
        BLOCKS_SAMPLED = 256
    };
    const size_t write_size = geometry->length - geometry->header;
    size_t half_steps = 0;
    size_t whole_steps = 0;
    uint8_t highest_odd_byte = 0;
    if (geometry->header != MDFU_KEYED_HEADER)
        return false;
    for (size_t i = 0, at = 0; i < BLOCKS_SAMPLED && bytes_has(file, at, geometry->length);
         i++, at += geometry->length) {
        if (file.data[at + MDFU_AT_TYPE] != MDFU_FLASH)
            continue;
        const uint32_t step = bytes_le32(file, at + geometry->length + MDFU_AT_ADDRESS) -
                              bytes_le32(file, at + MDFU_AT_ADDRESS);
        half_steps += step * (size_t)2 == write_size;
        whole_steps += step == write_size;
        for (size_t byte = geometry->header + 1; byte < geometry->length; byte += 2)
            highest_odd_byte = MAX(highest_odd_byte, file.data[at + byte]);
    }
    const bool has_14_bit_words = highest_odd_byte > 0 && highest_odd_byte <= HIGHEST_PIC16_BYTE;
    /* One half step alone may be a damaged address. */
    return half_steps > whole_steps + 1 ||
           (has_14_bit_words &&
            (half_steps > 0 || whole_steps == 0 || highest_odd_byte == HIGHEST_PIC16_BYTE));
}
