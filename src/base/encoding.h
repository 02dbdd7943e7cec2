/* The encodings in which editors save text files. */
#ifndef BASE_ENCODING_H
#define BASE_ENCODING_H

#include "fwloupe/bytes.h"

enum encoding_kind {
    ENCODING_BYTES, /* ASCII, UTF-8 or a code page */
    ENCODING_UTF16LE,
    ENCODING_UTF16BE,
};

struct encoding {
    enum encoding_kind kind;
    size_t unit; /* bytes in a character of ASCII */
    size_t mark; /* bytes in the byte-order mark, if there is one */
};

/* By the byte-order mark, or else by where the zero bytes fall. */
struct encoding encoding_detect(struct bytes file);
const char *encoding_name(struct encoding encoding);

/* One byte for each unit, the mark included, so that an index times the unit is a file offset.
 * What is not ASCII stays outside ASCII. Returns `file` itself if its unit is a byte. */
struct bytes encoding_narrow(struct arena *arena, struct bytes file, struct encoding encoding);

#endif
