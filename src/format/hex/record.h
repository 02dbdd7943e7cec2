/* One Intel HEX record: reading it from text, and writing it. */
#ifndef FORMAT_HEX_RECORD_H
#define FORMAT_HEX_RECORD_H

#include "fwloupe/bytes.h"

enum record_type {
    RECORD_DATA = 0x00,
    RECORD_END = 0x01,
    RECORD_SEGMENT_BASE = 0x02,
    RECORD_SEGMENT_START = 0x03,
    RECORD_LINEAR_BASE = 0x04,
    RECORD_LINEAR_START = 0x05,
    RECORD_BLOCK_START = 0x0a,
    RECORD_BLOCK_END = 0x0b,
    RECORD_PADDING = 0x0c,
    RECORD_CUSTOM_DATA = 0x0d,
    RECORD_OTHER_DATA = 0x0e,
    RECORD_UNREADABLE = 0xff,
};

enum {
    RECORD_AT_COUNT = 0,
    RECORD_AT_ADDRESS = 1,
    RECORD_AT_TYPE = 3,
    RECORD_AT_DATA = 4,
    RECORD_OVERHEAD = 5,
    RECORD_LARGEST = UINT8_MAX + RECORD_OVERHEAD,
    RECORD_LONGEST_TEXT = 1 + 2 * RECORD_LARGEST,
    RECORD_WINDOW = 0x10000, /* what a 16-bit address reaches */
};

/* Characters from the colon to the digits of a byte. */
static inline size_t record_column(size_t byte)
{
    return 1 + 2 * byte;
}

struct record {
    size_t digits;                 /* that follow the colon */
    bool is_whole;                 /* as many as its count calls for */
    uint8_t bytes[RECORD_LARGEST]; /* zeros past the digits */
};

/* `digits` is the text after the colon. */
void record_read(struct bytes digits, struct record *record);

static inline struct bytes record_data(const struct record *record)
{
    return (struct bytes){record->bytes + RECORD_AT_DATA, record->bytes[RECORD_AT_COUNT]};
}

/* The byte that makes these sum to zero. */
uint8_t record_checksum(struct bytes bytes);
uint8_t record_stored_checksum(const struct record *record);
uint8_t record_right_checksum(const struct record *record);
bool record_is_sound(const struct record *record);

/* In upper case, at most 255 bytes of data. */
void record_append(struct buffer *out, enum record_type type, uint16_t address, struct bytes data,
                   const char *line_end);

#endif
