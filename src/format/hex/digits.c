#include "format/hex/digits.h"

#include "format/hex/record.h"

static bool is_digit(uint8_t character)
{
    return (uint8_t)(character - '0') <= 9 || (uint8_t)((character | 0x20) - 'a') <= 5;
}

/* Letters have bit 6 set, and their low four bits are 9 short of their value. */
static unsigned value_of(uint8_t digit)
{
    return (digit + (digit >> 6 & 1U) * 9) & 0xfU;
}

size_t digits_leading(struct bytes text)
{
    size_t count = 0;
    while (count < text.size && is_digit(text.data[count]))
        count++;
    return count;
}

void digits_decode(const uint8_t *digits, size_t count, uint8_t *out)
{
    for (size_t i = 0; i < count; i++)
        out[i] = (uint8_t)(value_of(digits[2 * i]) << 4 | value_of(digits[2 * i + 1]));
}

static void decode(const uint8_t *digits, struct pieces pieces, uint8_t *out)
{
    for (size_t i = 0; i < pieces.count; i++)
        digits_decode(digits + i * pieces.stride, pieces.size, out + i * pieces.size);
}

static bool has_shape(const uint8_t *record, const struct record_shape *shape)
{
    const size_t count = shape->size + (size_t)RECORD_OVERHEAD;
    uint8_t bytes[RECORD_LARGEST] = {0};
    if (!record_has_frame(record, shape) ||
        digits_leading((struct bytes){record + 1, 2 * count}) != 2 * count)
        return false;
    digits_decode(record + 1, count, bytes);
    return bytes[RECORD_AT_COUNT] == shape->size &&
           load_be16(bytes + RECORD_AT_ADDRESS) == shape->address &&
           bytes[RECORD_AT_TYPE] == shape->type &&
           record_checksum((struct bytes){bytes, count}) == 0;
}

static size_t follow(struct bytes text, struct record_shape shape)
{
    size_t count = 0;
    for (; text.size > shape.stride && has_shape(text.data, &shape); count++) {
        text = bytes_from(text, shape.stride);
        shape.address += shape.size;
    }
    return count;
}

const struct digit_routines digits_portable = {decode, follow};

const struct digit_routines *digits_fastest(void)
{
    const struct digit_routines *vector = digits_vector();
    return vector ? vector : &digits_portable;
}

void digits_encode(struct bytes bytes, bool lower_case, uint8_t *digits)
{
    const char *alphabet = lower_case ? "0123456789abcdef" : "0123456789ABCDEF";
    for (size_t i = 0; i < bytes.size; i++) {
        digits[2 * i] = (uint8_t)alphabet[bytes.data[i] >> 4];
        digits[2 * i + 1] = (uint8_t)alphabet[bytes.data[i] & 0xf];
    }
}
