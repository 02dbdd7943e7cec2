#include "format/descriptor.h"

#include "payload/payload.h"

/* Of two formats with equal evidence, the earlier wins. */
static const struct format *const formats[] = {
    &format_libretiny, &format_uf2,  &format_ihex, &format_uhex,
    &format_esp,       &format_mdfu, &format_raw,
};

static const struct format *recognize(struct arena *arena, struct bytes file)
{
    struct arena *scratch = arena_child(arena);
    const struct format *best = &format_raw;
    enum evidence most = EVIDENCE_NONE;
    for (size_t i = 0; i < COUNT_OF(formats) && most < EVIDENCE_MAGIC; i++) {
        const enum evidence evidence =
            formats[i]->probe ? formats[i]->probe(scratch, file) : EVIDENCE_NONE;
        if (evidence > most) {
            most = evidence;
            best = formats[i];
        }
    }
    arena_destroy(scratch);
    return best;
}

struct image *image_parse(struct arena *arena, struct bytes file,
                          const struct parse_options *options)
{
    struct image *image = image_new(arena, file);
    const struct format *format = options->format ? options->format : recognize(arena, file);
    const bool is_judged = options->format != &format_raw;
    image->kind = &format->kind;
    if (is_judged && options->packing_fault)
        report(image, CODE_FILE_GZIP, (struct range){0}, "%s", options->packing_fault);
    else if (is_judged && file.size == 0)
        report(image, CODE_FILE_EMPTY, (struct range){0}, "the file is empty");
    (file.size > 0 ? format : &format_raw)->parse(image, options);
    if (options->survey == SURVEY_ALL)
        payload_survey(image);
    image_finish(image);
    return image;
}

bool image_is_recognized(const struct image *image)
{
    return image->kind != &format_raw.kind;
}

const struct format *format_named(struct arena *arena, const char *name, struct error *error)
{
    struct buffer names = {arena};
    for (size_t i = 0; i < COUNT_OF(formats); i++) {
        if (text_matches(formats[i]->kind.name, name))
            return formats[i];
        text_append_item(&names, "%s", formats[i]->kind.name);
    }
    error_set(error, "no format is named '%s'; the formats are %s", name, text_string(&names));
    return NULL;
}

const char *format_name_at(size_t index)
{
    return index < COUNT_OF(formats) ? formats[index]->kind.name : NULL;
}

const struct writer *writer_at(size_t index)
{
    for (size_t i = 0; i < COUNT_OF(formats); i++)
        if (formats[i]->writer && index-- == 0)
            return formats[i]->writer;
    return NULL;
}
