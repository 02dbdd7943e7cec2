/* What can be recognised inside any format's targets, though it never makes a finding. */
#ifndef PAYLOAD_PAYLOAD_H
#define PAYLOAD_PAYLOAD_H

#include "fwloupe/image.h"

/* Adds properties, remarks and parts for all of the below. */
void payload_survey(struct image *image);

/* A bootloader's INFO_UF2.TXT, in a dump of the flash. */
void identity_find(struct image *image, const struct map *map);
/* MakeCode's embedded source. Returns whether there is any. */
bool makecode_find(struct image *image, const struct map *map);
enum microbit_version {
    MICROBIT_UNKNOWN,
    MICROBIT_V1,
    MICROBIT_V2,
};

/* Which micro:bit a program would run on, going by its vector table. */
enum microbit_version microbit_version_of(const struct map *map);
/* Says that in a remark. */
void microbit_identify(struct image *image, const struct map *map);

#endif
