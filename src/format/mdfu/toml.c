#include "format/mdfu/toml.h"

#include "base/encoding.h"

#include <string.h>

enum {
    LONGEST_KEY = 256,
    CONTROL_Z = 0x1a
};

struct reader {
    struct arena *arena;
    struct bytes text;
    size_t at;
    size_t line;
    struct error *error;
};

static uint8_t peek(const struct reader *reader)
{
    return bytes_u8(reader->text, reader->at);
}

static bool is_one_of(uint8_t character, const char *set)
{
    return character != 0 && strchr(set, character);
}

static bool at_end(const struct reader *reader)
{
    return reader->at >= reader->text.size;
}

static bool at_line_end(const struct reader *reader)
{
    return at_end(reader) || is_one_of(peek(reader), "\r\n");
}

static void advance(struct reader *reader)
{
    const uint8_t character = peek(reader);
    reader->at++;
    reader->line += character == '\n' || (character == '\r' && peek(reader) != '\n');
}

static bool take(struct reader *reader, const char *word)
{
    const bool found = bytes_start_with(bytes_from(reader->text, reader->at), bytes_of(word));
    reader->at += found ? strlen(word) : 0;
    return found;
}

/* Up to the end of the line, if only blanks and a comment are left in it. */
static void skip_blanks(struct reader *reader)
{
    while (is_one_of(peek(reader), " \t"))
        reader->at++;
    if (peek(reader) == '#')
        while (!at_line_end(reader))
            reader->at++;
}

static bool expected(const struct reader *reader, const char *what)
{
    const uint8_t found = peek(reader);
    if (at_line_end(reader))
        return FAIL(reader->error, "line %zu: expected %s, but the line ends", reader->line, what);
    if (found < ' ' || found > '~')
        return FAIL(reader->error,
                    "line %zu: expected %s, found a character that is not plain ASCII (0x%02x)",
                    reader->line, what, found);
    return FAIL(reader->error, "line %zu: expected %s, found '%c'", reader->line, what, found);
}

/* An escape keeps its second character, which is exact for \" and \\. No key that is used here can
 * have a value that needs more. */
static bool read_string(struct reader *reader, struct buffer *out)
{
    const char *quote = peek(reader) == '"' ? "\"\"\"" : "'''";
    const size_t first_line = reader->line;
    const bool is_long = take(reader, quote);
    if (!is_long) {
        quote += 2;
        reader->at++;
    }
    while (!take(reader, quote)) {
        if (at_end(reader) || (!is_long && at_line_end(reader)))
            return FAIL(reader->error, "line %zu: the string has no closing %s", first_line, quote);
        if (quote[0] == '"' && peek(reader) == '\\')
            reader->at++;
        buffer_append_le(out, peek(reader), 1);
        advance(reader);
    }
    while (is_long && take(reader, quote + 2))
        continue;
    return true;
}

static bool is_bare(uint8_t character)
{
    const uint8_t lower = character | 0x20;
    return (lower >= 'a' && lower <= 'z') || is_one_of(character, "0123456789_-");
}

static bool read_key(struct reader *reader, struct buffer *key)
{
    do {
        skip_blanks(reader);
        if (key->size > 0)
            buffer_append_le(key, '.', 1);
        if (is_one_of(peek(reader), "\"'")) {
            if (!read_string(reader, key))
                return false;
        } else if (!is_bare(peek(reader))) {
            return expected(reader, "a key");
        }
        for (; is_bare(peek(reader)); reader->at++)
            buffer_append_le(key, peek(reader), 1);
        skip_blanks(reader);
    } while (take(reader, "."));
    return key->size <= LONGEST_KEY ||
           FAIL(reader->error, "line %zu: the key is over 256 characters long", reader->line);
}

static bool skip_brackets(struct reader *reader)
{
    const size_t first_line = reader->line;
    struct buffer ignored = {reader->arena};
    size_t depth = 0;
    do {
        if (at_end(reader))
            return FAIL(reader->error, "line %zu: the bracket that opens here is never closed",
                        first_line);
        if (is_one_of(peek(reader), "\"'")) {
            if (!read_string(reader, &ignored))
                return false;
        } else {
            depth += is_one_of(peek(reader), "[{");
            depth -= is_one_of(peek(reader), "]}");
            advance(reader);
        }
        skip_blanks(reader);
    } while (depth > 0);
    return true;
}

static bool parse_integer(const char *text, uint64_t *value)
{
    text += *text == '+';
    const unsigned base = text[0] != '0'                      ? 10
                          : is_one_of((uint8_t)text[1], "xX") ? 16
                          : text[1] == 'o'                    ? 8
                          : text[1] == 'b'                    ? 2
                                                              : 10;
    text += base == 10 ? 0 : 2;
    *value = 0;
    for (const char *at = text; *at; at++) {
        const int digit = hex_digit_value(*at);
        if (*at == '_' && at > text && at[1])
            continue;
        if (digit < 0 || (unsigned)digit >= base || *value > (UINT64_MAX - (unsigned)digit) / base)
            return false;
        *value = *value * base + (unsigned)digit;
    }
    return *text;
}

static bool read_scalar(struct reader *reader, struct toml_entry *entry)
{
    const size_t start = reader->at;
    while (is_bare(peek(reader)) || is_one_of(peek(reader), "+.:") ||
           (peek(reader) == ' ' && reader->at - start == sizeof "YYYY-MM-DD" - 1 &&
            reader->text.data[start + 4] == '-'))
        reader->at++;
    if (reader->at == start)
        return expected(reader, "a value");
    entry->string = text_copy(reader->arena, bytes_slice(reader->text, start, reader->at - start));
    entry->kind = parse_integer(entry->string, &entry->integer) ? TOML_INTEGER : TOML_OTHER;
    return true;
}

static bool read_value(struct reader *reader, struct toml_entry *entry)
{
    struct buffer string = {reader->arena};
    if (is_one_of(peek(reader), "[{"))
        return skip_brackets(reader);
    if (!is_one_of(peek(reader), "\"'"))
        return read_scalar(reader, entry);
    if (!read_string(reader, &string))
        return false;
    entry->kind = TOML_STRING;
    entry->string = text_safe(reader->arena, buffer_bytes(&string));
    return true;
}

static bool read_pair(struct reader *reader, const struct buffer *table, struct toml *toml)
{
    struct toml_entry entry = {
        .line = reader->line, .kind = TOML_OTHER, .string = "a list or table"};
    struct buffer key = {reader->arena};
    buffer_append(&key, buffer_bytes(table));
    if (!read_key(reader, &key) || !(take(reader, "=") || expected(reader, "'=' after the key")))
        return false;
    skip_blanks(reader);
    if (!read_value(reader, &entry))
        return false;
    entry.key = text_string(&key);
    LIST_PUSH(reader->arena, *toml, entry);
    return true;
}

static bool read_table(struct reader *reader, struct buffer *table)
{
    const bool is_array = take(reader, "[");
    table->size = 0;
    return read_key(reader, table) &&
           (take(reader, is_array ? "]]" : "]") || expected(reader, "']' after the table's name"));
}

bool toml_read(struct arena *arena, struct bytes file, struct toml *toml, struct error *error)
{
    const struct encoding encoding = encoding_detect(file);
    struct reader reader = {arena, encoding_narrow(arena, file, encoding),
                            encoding.mark / encoding.unit, 1, error};
    struct buffer table = {arena};
    reader.text.size -= bytes_trailing(reader.text, 0);
    reader.text.size -= bytes_trailing(reader.text, CONTROL_Z);
    *toml = (struct toml){0};
    for (skip_blanks(&reader); !at_end(&reader); skip_blanks(&reader)) {
        if (!at_line_end(&reader) &&
            !(take(&reader, "[") ? read_table(&reader, &table) : read_pair(&reader, &table, toml)))
            return false;
        skip_blanks(&reader);
        if (!at_line_end(&reader))
            return expected(&reader, "the end of the line");
        advance(&reader);
    }
    return true;
}
