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
/* Which micro:bit a plain hex file would run on. */
void microbit_identify(struct image *image, const struct map *map);

#endif
