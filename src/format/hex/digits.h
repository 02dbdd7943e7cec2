/* Hex digits at speed. Each function has a portable form and, where the processor has the
 * instructions, a vector form that is chosen at run time. */
#ifndef FORMAT_HEX_DIGITS_H
#define FORMAT_HEX_DIGITS_H

#include "fwloupe/map.h"

/* What the next record must look like to continue a run. */
struct record_shape {
    size_t stride; /* characters from one colon to the next */
    uint32_t address;
    uint8_t size;
    uint8_t type;
    struct bytes tail; /* between the checksum and the next colon */
};

struct digit_routines {
    /* What is no digit gives some value; the caller has checked, or does not care. */
    void (*decode)(const uint8_t *digits, struct pieces pieces, uint8_t *out);
    /* How many sound records at the start of `text` have this shape, at rising 16-bit addresses,
     * each followed by another colon. It may stop early near the end of the text. */
    size_t (*follow)(struct bytes text, struct record_shape shape);
};

extern const struct digit_routines digits_portable;
/* NULL where there is none. */
const struct digit_routines *digits_vector(void);
const struct digit_routines *digits_fastest(void);

void digits_decode(const uint8_t *digits, size_t count, uint8_t *out);
/* How many characters at the start are digits. */
size_t digits_leading(struct bytes text);
void digits_encode(struct bytes bytes, bool lower_case, uint8_t *digits);

/* The part of following a record that both forms share. */
static inline bool record_has_frame(const uint8_t *record, const struct record_shape *shape)
{
    const uint8_t *tail = record + shape->stride - shape->tail.size;
    for (size_t i = 0; i < shape->tail.size; i++)
        if (tail[i] != shape->tail.data[i])
            return false;
    return record[0] == ':' && record[shape->stride] == ':';
}

#endif
