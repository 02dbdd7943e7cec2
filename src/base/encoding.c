#include "base/encoding.h"

enum {
    SAMPLE_UNITS = 64,
    FEWEST_UNITS = 8,
    NOT_ASCII = 0xbf
};

static bool looks_like_utf16(struct bytes file, size_t low_byte)
{
    const size_t units = MIN(file.size / 2, SAMPLE_UNITS);
    size_t ascii = 0;
    for (size_t i = 0; i < units; i++)
        ascii += file.data[2 * i + low_byte] != 0 && file.data[2 * i + 1 - low_byte] == 0;
    return units >= FEWEST_UNITS && ascii * 4 >= units * 3;
}

struct encoding encoding_detect(struct bytes file)
{
    if (bytes_start_with(file, bytes_of("\xef\xbb\xbf")))
        return (struct encoding){ENCODING_BYTES, 1, 3};
    if (bytes_start_with(file, bytes_of("\xff\xfe")))
        return (struct encoding){ENCODING_UTF16LE, 2, 2};
    if (bytes_start_with(file, bytes_of("\xfe\xff")))
        return (struct encoding){ENCODING_UTF16BE, 2, 2};
    if (looks_like_utf16(file, 0))
        return (struct encoding){ENCODING_UTF16LE, 2, 0};
    if (looks_like_utf16(file, 1))
        return (struct encoding){ENCODING_UTF16BE, 2, 0};
    return (struct encoding){ENCODING_BYTES, 1, 0};
}

const char *encoding_name(struct encoding encoding)
{
    if (encoding.kind == ENCODING_BYTES)
        return encoding.mark ? "UTF-8 with a byte-order mark" : "ASCII";
    return encoding.kind == ENCODING_UTF16LE ? "UTF-16 (little-endian)" : "UTF-16 (big-endian)";
}

struct bytes encoding_narrow(struct arena *arena, struct bytes file, struct encoding encoding)
{
    if (encoding.kind == ENCODING_BYTES)
        return file;
    const size_t units = file.size / 2;
    uint8_t *narrow = arena_resize(arena, NULL, units);
    for (size_t i = 0; i < units; i++) {
        const uint8_t *at = file.data + 2 * i;
        const uint16_t unit = encoding.kind == ENCODING_UTF16LE ? load_le16(at) : load_be16(at);
        narrow[i] = unit < 0x100 ? (uint8_t)unit : NOT_ASCII;
    }
    return (struct bytes){narrow, units};
}
