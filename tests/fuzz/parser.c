/* One parser, forced on any bytes. FUZZ_FORMAT names it when this is compiled. */
#include "fuzz/harness.h"

#ifndef FUZZ_FORMAT
#define FUZZ_FORMAT "uf2"
#endif

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
    struct arena *arena = arena_create();
    struct error error;
    const struct parse_options options = {format_named(arena, FUZZ_FORMAT, &error),
                                          size % 2 ? config_of(arena, pic16_config) : NULL,
                                          SURVEY_ALL};
    check_model(arena, image_parse(arena, (struct bytes){data, size}, &options));
    arena_destroy(arena);
    return 0;
}
