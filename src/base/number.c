/* Numbers and bytes as people type them. */
#include "fwloupe/text.h"

#include <string.h>

#define LARGEST_NUMBER ((uint64_t)1 << 48)

int hex_digit_value(int character)
{
    if (character >= '0' && character <= '9')
        return character - '0';
    if (character >= 'a' && character <= 'f')
        return character - 'a' + 10;
    return character >= 'A' && character <= 'F' ? character - 'A' + 10 : -1;
}

static bool has_hex_prefix(const char *text)
{
    return text[0] == '0' && (text[1] == 'x' || text[1] == 'X');
}

static uint64_t unit_of(char suffix)
{
    return suffix == 'k' || suffix == 'K' ? KIB : suffix == 'm' || suffix == 'M' ? MIB : 1;
}

bool parse_number(const char *text, uint64_t *number, struct error *error)
{
    const char *digits = text + strspn(text, " ");
    const int base = has_hex_prefix(digits) ? 16 : 10;
    digits += base == 16 ? 2 : 0;

    const char *at = digits;
    uint64_t value = 0;
    for (; hex_digit_value(*at) >= 0 && hex_digit_value(*at) < base; at++)
        value = MIN(value * (uint64_t)base + (uint64_t)hex_digit_value(*at), LARGEST_NUMBER + 1);
    const uint64_t unit = unit_of(*at);
    const char *rest = unit > 1 ? at + 1 : at;
    if (at == digits || rest[strspn(rest, " ")] != '\0')
        return FAIL(error, "'%s' is not a number: write it like 1024, 0x400 or 1K", text);
    if (value > LARGEST_NUMBER / unit)
        return FAIL(error, "%s is too large", text);
    *number = value * unit;
    return true;
}

bool parse_version(struct arena *arena, const char *text, uint32_t *version, struct error *error)
{
    const struct strings parts = text_split(arena, text, '.');
    bool is_version = parts.count == 3;
    *version = 0;
    for (size_t i = 0; is_version && i < parts.count; i++) {
        uint64_t part = 0;
        is_version = parse_number(parts.items[i], &part, error) && part <= UINT8_MAX;
        *version = *version << 8 | (uint8_t)part;
    }
    return is_version || FAIL(error, "'%s' is not a version like 1.0.0", text);
}

bool parse_span(struct arena *arena, const char *text, struct span *span, struct error *error)
{
    const struct strings pieces = text_split(arena, text, '+');
    if (pieces.count != 2)
        return FAIL(error, "'%s' is not a range: write START+SIZE, like 0x2000+4K", text);
    return parse_number(pieces.items[0], &span->address, error) &&
           parse_number(pieces.items[1], &span->size, error);
}

/* Shifts one digit into the value and into the mask of stated bits. */
static bool take_digit(char digit, bool wildcards, unsigned *value, unsigned *stated)
{
    const int known = hex_digit_value(digit);
    *value = *value << 4 | (known < 0 ? 0 : (unsigned)known);
    *stated = *stated << 4 | (known < 0 ? 0 : 0xf);
    return known >= 0 || (wildcards && digit == '?');
}

bool parse_hex_bytes(const char *text, struct buffer *bytes, struct buffer *mask,
                     struct error *error)
{
    static const char separators[] = " \t\n,:";
    for (const char *at = text + strspn(text, separators); *at; at += strspn(at, separators)) {
        unsigned value = 0;
        unsigned stated = 0;
        at += has_hex_prefix(at) ? 2 : 0;
        if (!take_digit(at[0], mask, &value, &stated) || !take_digit(at[1], mask, &value, &stated))
            return FAIL(error, "'%s' is not a list of bytes: write pairs of hex digits, like de ad",
                        text);
        buffer_append_le(bytes, value, 1);
        if (mask)
            buffer_append_le(mask, stated, 1);
        at += 2;
    }
    return bytes->size > 0 || FAIL(error, "no bytes were given");
}
