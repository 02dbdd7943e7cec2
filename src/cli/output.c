#include "cli/output.h"

#include <errno.h>
#include <string.h>

#define FLUSH_AT (64 * KIB)
enum {
    LINE_WIDTH = 80
};

bool output_flush(struct output *out)
{
    if (!out->stream)
        return true;
    const bool written =
        out->failure ||
        ((out->text.size == 0 || fwrite(out->text.data, out->text.size, 1, out->stream) == 1) &&
         fflush(out->stream) == 0);
    out->failure = written ? out->failure : errno;
    out->text.size = 0;
    return !out->failure;
}

void output_flush_if_full(struct output *out)
{
    if (out->text.size >= FLUSH_AT)
        output_flush(out);
}

void print_bytes(struct output *out, struct bytes text)
{
    buffer_append(&out->text, text);
    output_flush_if_full(out);
}

PRINTF_LIKE(3, 0)
static void print_with(struct output *out, enum style style, const char *format, va_list arguments)
{
    static const char *const codes[] = {
        [STYLE_STRONG] = "1",  [STYLE_FAINT] = "2",      [STYLE_GOOD] = "32",
        [STYLE_NOTE] = "1;36", [STYLE_WARNING] = "1;35", [STYLE_ERROR] = "1;31",
    };
    const bool is_styled = out->has_color && style != STYLE_PLAIN;
    if (is_styled)
        text_append(&out->text, "\033[%sm", codes[style]);
    text_vappend(&out->text, format, arguments);
    print_bytes(out, bytes_of(is_styled ? "\033[0m" : ""));
}

void print(struct output *out, const char *format, ...)
{
    va_list arguments;
    va_start(arguments, format);
    print_with(out, STYLE_PLAIN, format, arguments);
    va_end(arguments);
}

void print_styled(struct output *out, enum style style, const char *format, ...)
{
    va_list arguments;
    va_start(arguments, format);
    print_with(out, style, format, arguments);
    va_end(arguments);
}

void print_wrapped(struct output *out, size_t indent, const char *text)
{
    while (*text) {
        size_t length = strcspn(text, " ");
        for (size_t next = length;
             text[next] && (next += 1 + strcspn(text + next + 1, " ")) < LINE_WIDTH - indent;)
            length = next;
        print(out, "%*s%.*s\n", (int)indent, "", (int)length, text);
        text += length + strspn(text + length, " ");
    }
}

enum style style_of(enum severity severity)
{
    static const enum style styles[SEVERITY_COUNT] = {STYLE_PLAIN, STYLE_NOTE, STYLE_WARNING,
                                                      STYLE_ERROR};
    return styles[severity];
}
