/* What a format is: one constant descriptor, listed in registry.c. */
#ifndef FORMAT_DESCRIPTOR_H
#define FORMAT_DESCRIPTOR_H

#include "fwloupe/format.h"
#include "model/record.h"

/* How much of the evidence for a format a probe has verified. The highest wins. */
enum evidence {
    EVIDENCE_NONE,
    EVIDENCE_SOME,   /* it is this format, though damaged where one would look first */
    EVIDENCE_STRONG, /* chance cannot explain it */
    EVIDENCE_MAGIC,  /* a long magic number */
    EVIDENCE_EXACT,  /* the same, and the marks of a more specific format */
};

/* What a writer is given, and what it has to say. */
struct shipment {
    struct arena *arena;
    struct targets targets;
    LIST(struct extra) extras;
    LIST(uint64_t) raw_ends; /* the addresses at which raw inputs end */
    uint8_t fill;
    bool has_base;
    uint64_t base;
    bool keep_empty;
    const struct config *config;
    struct strings notes; /* on what was left out */
};

/* What tells one program from another in a file that holds several. */
enum program_key {
    PROGRAM_SINGLE,
    PROGRAM_BY_FAMILY,
    PROGRAM_BY_BOARD,
};

#define BIT(number) (1U << (number))

struct writer {
    const char *name; /* as --to has it */
    const char *title;
    enum program_key key;
    unsigned roles;  /* BIT() of each target role that it can hold */
    unsigned extras; /* BIT() of each kind of extra that it keeps */
    bool (*write)(struct shipment *shipment, struct buffer *out, struct error *error);
    bool needs_config;
};

struct format {
    struct image_kind kind;
    enum evidence (*probe)(struct arena *scratch, struct bytes file);
    void (*parse)(struct image *image, const struct parse_options *options);
    const struct writer *writer; /* may be NULL */
};

extern const struct format format_uf2;
extern const struct format format_libretiny;
extern const struct format format_ihex;
extern const struct format format_uhex;
extern const struct format format_esp;
extern const struct format format_mdfu;
extern const struct format format_raw;

/* NULL past the last. */
const struct writer *writer_at(size_t index);

PRINTF_LIKE(2, 3) void shipment_note(struct shipment *shipment, const char *format, ...);
/* The first target with this role, or NULL. */
const struct target *shipment_target(const struct shipment *shipment, enum target_role role);

/* Says in a few words what bytes are that are not firmware: "an HTML web page". */
const char *content_describe(struct arena *arena, struct bytes bytes);
bool content_is_web_page(struct bytes bytes);
/* An archive or a vendor's container that stores firmware uncompressed is not that firmware with
 * bytes in front, and removing those would be no repair. */
bool content_is_archive(struct bytes bytes);

#endif
