#include "payload/payload.h"

/* The targets of one file often hold the same data; a hostile one has thousands. */
enum {
    MOST_TARGETS = 32
};

static bool survey_targets(struct image *image, const struct targets *targets, bool has_source)
{
    for (size_t i = 0; i < MIN(targets->count, MOST_TARGETS); i++) {
        const struct target *target = targets->items[i];
        if (target->role == TARGET_PROGRAM && targets == &image->targets)
            identity_find(image, &target->map);
        if (!has_source && (targets == &image->targets || target->role == TARGET_TOOL_DATA))
            has_source = makecode_find(image, &target->map);
    }
    return has_source;
}

void payload_survey(struct image *image)
{
    survey_targets(image, &image->unlisted_targets, survey_targets(image, &image->targets, false));
}
