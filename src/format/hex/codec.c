/* Bytes stored as digits or as characters, in the encoding and letter case of the file. */
#include "format/hex/hex.h"

#include "format/hex/digits.h"

struct spelling {
    struct codec codec;
    size_t unit;
    size_t low_byte; /* where in a unit the ASCII code is */
    bool lower_case; /* in a record that has no letter to go by */
};

static const struct spelling *spelling_of(const struct codec *codec)
{
    return (const struct spelling *)codec;
}

static uint8_t character_at(const struct spelling *spelling, struct bytes file, size_t offset)
{
    const bool is_wide = spelling->unit > 1 && bytes_u8(file, offset + 1 - spelling->low_byte) != 0;
    return is_wide ? UINT8_MAX : bytes_u8(file, offset + spelling->low_byte);
}

static void read_characters(const struct codec *codec, struct bytes file, struct position at,
                            size_t count, uint8_t *out)
{
    for (size_t i = 0; i < count; i++)
        out[i] = character_at(spelling_of(codec), file, at.piece + (at.skip + i) * codec->width);
}

static void put_characters(const struct spelling *spelling, size_t offset, struct bytes text,
                           struct patch *patch)
{
    enum {
        BATCH = 1024
    };
    for (size_t done = 0; done < text.size; done += BATCH) {
        uint8_t units[2 * BATCH] = {0};
        const size_t count = MIN(BATCH, text.size - done);
        for (size_t i = 0; i < count; i++)
            units[i * spelling->unit + spelling->low_byte] = text.data[done + i];
        patch_write(patch, offset + done * spelling->unit,
                    (struct bytes){units, count * spelling->unit});
    }
}

static bool write_characters(const struct codec *codec, struct bytes file, struct position at,
                             struct bytes data, struct patch *patch, struct error *error)
{
    (void)file;
    (void)error;
    put_characters(spelling_of(codec), at.piece + at.skip * codec->width, data, patch);
    return true;
}

static void read_digits(const struct codec *codec, struct bytes file, struct position at,
                        size_t count, uint8_t *out)
{
    const struct spelling *spelling = spelling_of(codec);
    const size_t start = at.piece + at.skip * codec->width;
    if (spelling->unit == 1) {
        digits_decode(file.data + start, count, out);
        return;
    }
    for (size_t i = 0; i < count; i++) {
        const size_t offset = start + i * codec->width;
        const uint8_t pair[] = {character_at(spelling, file, offset),
                                character_at(spelling, file, offset + spelling->unit)};
        digits_decode(pair, 1, out + i);
    }
}

static void read_pieces(const uint8_t *first, struct pieces pieces, uint8_t *out)
{
    digits_fastest()->decode(first, pieces, out);
}

/* Joined files can differ in case from record to record. */
static bool is_lower_case_at(const struct spelling *spelling, struct bytes file, size_t offset)
{
    while (offset >= spelling->unit &&
           hex_digit_value(character_at(spelling, file, offset - spelling->unit)) >= 0)
        offset -= spelling->unit;
    for (; hex_digit_value(character_at(spelling, file, offset)) >= 0; offset += spelling->unit)
        if (character_at(spelling, file, offset) > '9')
            return character_at(spelling, file, offset) >= 'a';
    return spelling->lower_case;
}

static bool write_digits(const struct codec *codec, struct bytes file, struct position at,
                         struct bytes data, struct patch *patch, struct error *error)
{
    const size_t offset = at.piece + at.skip * codec->width;
    uint8_t digits[2 * RECORD_LARGEST];
    if (data.size > RECORD_LARGEST)
        return FAIL(error, "a record holds at most 255 bytes");
    digits_encode(data, is_lower_case_at(spelling_of(codec), file, offset), digits);
    put_characters(spelling_of(codec), offset, (struct bytes){digits, 2 * data.size}, patch);
    return true;
}

void hex_put_byte(const struct hex_form *form, struct bytes file, size_t offset, uint8_t value,
                  struct patch *patch)
{
    struct error unused;
    (void)write_digits(form->digits, file, (struct position){offset}, (struct bytes){&value, 1},
                       patch, &unused);
}

struct hex_form hex_form_of(struct encoding encoding, bool lower_case)
{
    static const struct spelling digits[][2] = {
        [ENCODING_BYTES] = {{{2, read_digits, write_digits, NULL, read_pieces}, 1, 0, false},
                            {{2, read_digits, write_digits, NULL, read_pieces}, 1, 0, true}},
        [ENCODING_UTF16LE] = {{{4, read_digits, write_digits}, 2, 0, false},
                              {{4, read_digits, write_digits}, 2, 0, true}},
        [ENCODING_UTF16BE] = {{{4, read_digits, write_digits}, 2, 1, false},
                              {{4, read_digits, write_digits}, 2, 1, true}},
    };
    static const struct spelling characters[] = {
        [ENCODING_BYTES] = {{1, read_characters, write_characters}, 1, 0},
        [ENCODING_UTF16LE] = {{2, read_characters, write_characters}, 2, 0},
        [ENCODING_UTF16BE] = {{2, read_characters, write_characters}, 2, 1},
    };
    return (struct hex_form){encoding, &digits[encoding.kind][lower_case].codec,
                             &characters[encoding.kind].codec};
}
