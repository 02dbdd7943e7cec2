#include "format/hex/record.h"

#include "format/hex/digits.h"

#include <string.h>

void record_read(struct bytes digits, struct record *record)
{
    record->digits = digits_leading(digits);
    memset(record->bytes, 0, sizeof record->bytes);
    digits_decode(digits.data, MIN(record->digits / 2, sizeof record->bytes), record->bytes);
    record->is_whole =
        record->digits == 2 * (record->bytes[RECORD_AT_COUNT] + (size_t)RECORD_OVERHEAD);
}

uint8_t record_checksum(struct bytes bytes)
{
    unsigned sum = 0;
    for (size_t i = 0; i < bytes.size; i++)
        sum += bytes.data[i];
    return (uint8_t)(0 - sum);
}

uint8_t record_stored_checksum(const struct record *record)
{
    return record->bytes[RECORD_AT_DATA + record_data(record).size];
}

uint8_t record_right_checksum(const struct record *record)
{
    return record_checksum(
        (struct bytes){record->bytes, RECORD_AT_DATA + record_data(record).size});
}

bool record_is_sound(const struct record *record)
{
    return record->is_whole && record_stored_checksum(record) == record_right_checksum(record);
}

void record_append(struct buffer *out, enum record_type type, uint16_t address, struct bytes data,
                   const char *line_end)
{
    uint8_t bytes[RECORD_LARGEST] = {(uint8_t)data.size, (uint8_t)(address >> 8), (uint8_t)address,
                                     (uint8_t)type};
    const size_t count = data.size + RECORD_OVERHEAD;
    if (data.size > 0)
        memcpy(bytes + RECORD_AT_DATA, data.data, data.size);
    bytes[count - 1] = record_checksum((struct bytes){bytes, count - 1});
    uint8_t *text = buffer_extend(out, record_column(count));
    text[0] = ':';
    digits_encode((struct bytes){bytes, count}, false, text + 1);
    buffer_append(out, bytes_of(line_end));
}
