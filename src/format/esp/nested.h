/* For container formats: an Espressif image inside one of their targets. */
#ifndef FORMAT_ESP_NESTED_H
#define FORMAT_ESP_NESTED_H

#include "fwloupe/image.h"

/* If the target holds an app or a flash image, adds its blocks, parts, findings and seals, and
 * leaves its description in `image->summary`. */
void esp_parse_nested(struct image *image, const struct target *target);

#endif
