/* As much of TOML as a flat configuration needs. Strings and integers are read; other values are
 * checked for their extent and skipped. */
#ifndef FORMAT_MDFU_TOML_H
#define FORMAT_MDFU_TOML_H

#include "fwloupe/text.h"

enum toml_kind {
    TOML_STRING,
    TOML_INTEGER, /* not negative */
    TOML_OTHER,
};

struct toml_entry {
    const char *key; /* with its table in front: "bootloader.ARCH" */
    size_t line;
    enum toml_kind kind;
    const char *string;
    uint64_t integer;
};

struct toml {
    struct toml_entry *items;
    size_t count;
    size_t capacity;
};

/* Takes any encoding that base/encoding.h detects. The error starts with "line N: ". */
bool toml_read(struct arena *arena, struct bytes file, struct toml *toml, struct error *error);

#endif
