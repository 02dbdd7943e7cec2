/* Writing the targets of one or more inputs as a new file of any format. */
#ifndef FWLOUPE_CONVERT_H
#define FWLOUPE_CONVERT_H

#include "fwloupe/format.h"

/* A parsed file, or memory as it is. */
struct convert_input {
    const char *name; /* safe to show */
    const struct image *image;
    const struct target *target; /* of the image; NULL for all that the output can hold */
    struct span span;            /* of that target; empty for the whole */
    struct bytes raw;            /* without an image */
    uint64_t raw_address;
};

struct convert_request {
    const char *format;
    LIST(struct convert_input) inputs;
    uint32_t family; /* 0 keeps that of the inputs */
    uint8_t fill;
    bool has_base;
    uint64_t base;
    bool keep_empty;
    const struct config *config;
};

/* The names of the formats that can be written; NULL past the last. */
const char *convert_format_at(size_t index);

/* The same request always gives the same bytes. `notes` gets a line for everything that the output
 * cannot carry. They live in the arena of `out`. */
bool convert(const struct convert_request *request, struct buffer *out, struct strings *notes,
             struct error *error);

#endif
