#include "format/uf2/uf2.h"

#include <stdlib.h>
#include <string.h>

const struct choice uf2_families[] = {
#define FAMILY(id, name) {id, name},
#include "data/uf2-families.def"
#undef FAMILY
    {0},
};

static int compare_id(const void *key, const void *entry)
{
    const uint32_t a = *(const uint32_t *)key;
    const uint32_t b = ((const struct choice *)entry)->value;
    return (a > b) - (a < b);
}

const char *uf2_family_name(uint32_t family)
{
    const struct choice *found =
        bsearch(&family, uf2_families, COUNT_OF(uf2_families) - 1, sizeof *found, compare_id);
    return found ? found->name : NULL;
}

const char *uf2_family_text(struct arena *arena, uint32_t family)
{
    const char *name = uf2_family_name(family);
    return name ? name : text_format(arena, "0x%08" PRIx32, family);
}

const char *uf2_family_title(struct arena *arena, uint32_t family)
{
    const char *name = uf2_family_name(family);
    if (!name)
        return text_format(arena, "family 0x%08" PRIx32, family);
    char *title = arena_copy(arena, name, strlen(name) + 1);
    for (char *at = title; *at; at++)
        *at = (char)(*at >= 'a' && *at <= 'z' ? *at - 'a' + 'A' : *at);
    return title;
}

bool uf2_family_is_esp(uint32_t family)
{
    const char *name = uf2_family_name(family);
    return name && text_after(name, "esp");
}

bool uf2_family_is_rp2(uint32_t family)
{
    return family >= FAMILY_RP2040 && family <= FAMILY_RP2350_ARM_NS;
}

const struct choice *family_choices(void)
{
    return uf2_families;
}

bool family_parse(const char *text, uint32_t *family, struct error *error)
{
    uint64_t number = 0;
    static const struct choice aliases[] = {{FAMILY_BK7231T, "bk7231t"}, {0}};
    if (choice_value(uf2_families, text, family) || choice_value(aliases, text, family))
        return true;
    if (!parse_number(text, &number, error) || number == 0 || number > UINT32_MAX)
        return FAIL(error,
                    "'%s' is no family: give a number, or a name from `fwloupe explain families`",
                    text);
    *family = (uint32_t)number;
    return true;
}
