/* Decimal digits without a loop or a branch on their number. */
#include "fwloupe/text.h"

#include <endian.h>
#include <string.h>

enum {
    EIGHT_DIGITS = 100000000
};

/* A digit in each byte, the first lowest. The number is halved into fours, twos and ones, all at
 * once, by multiplications that divide by 100 and by 10. */
static inline uint64_t spread_digits(uint64_t number)
{
    const uint64_t fours = number / 10000 | number % 10000 << 32;
    const uint64_t hundreds = fours * 10486 >> 20 & 0x0000007f0000007fU;
    const uint64_t twos = hundreds | (fours - hundreds * 100) << 16;
    const uint64_t tens = twos * 103 >> 10 & 0x000f000f000f000fU;
    return tens | (twos - tens * 10) << 8;
}

/* Needs room for 8 digits, however few it keeps. */
static inline uint8_t *put_digits(uint8_t *out, uint64_t number, bool keeps_zeros)
{
    const uint64_t digits = spread_digits(number);
    const size_t dropped =
        keeps_zeros ? 0 : (size_t)__builtin_ctzll(digits | (uint64_t)1 << 56) / 8;
    const uint64_t text = htole64((digits | 0x3030303030303030U) >> 8 * dropped);
    memcpy(out, &text, sizeof text);
    return out + sizeof text - dropped;
}

uint8_t *put_decimal(uint8_t *out, uint64_t number)
{
    const bool is_long = number >= EIGHT_DIGITS;
    return put_digits(is_long ? put_digits(out, number / EIGHT_DIGITS, false) : out,
                      number % EIGHT_DIGITS, is_long);
}
