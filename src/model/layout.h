/* For formats: recording blocks while parsing, and describing one when somebody looks. */
#ifndef MODEL_LAYOUT_H
#define MODEL_LAYOUT_H

#include "fwloupe/block.h"

/* Starts a group, which the following blocks join. A group that stays empty is dropped. */
struct group *layer_open_group(struct arena *arena, struct layer *layer, const char *label,
                               const void *state);
/* Blocks come in order. What lies before the end of the previous block is cut off. */
void layer_add(struct arena *arena, struct layer *layer, const struct block_type *type,
               struct range range, uint32_t number, uint32_t context);
void layer_add_run(struct arena *arena, struct layer *layer, struct block_run run);
/* Gives the bytes between the last block and `end` a block: filler if they are all alike. */
void layer_fill_to(struct arena *arena, struct layer *layer, struct bytes bytes, size_t end);
size_t layer_end(const struct layer *layer);

/* Bytes with no structure, labelled as their group is. */
extern const struct block_type block_type_data;

/* Offsets below count from the start of the block. Areas come in order; each runs up to the next
 * one or the end of the block, and one that would be empty is left out. */
struct area *detail_area(struct detail *detail, const char *caption, size_t start);
void detail_payload(struct detail *detail, const char *caption, size_t start, uint64_t address);
/* Padding if the bytes up to `end` are all alike, else ordinary bytes. */
void detail_padding(struct detail *detail, size_t start, size_t end);

/* `bytes` is what the codec reads at `start`. A field outside them is left out, and gives NULL. */
struct field *detail_coded_field(struct detail *detail, struct field_spec spec, size_t start,
                                 struct bytes bytes, const struct codec *codec);
struct field *detail_field(struct detail *detail, struct field_spec spec, size_t start);
void detail_fields(struct detail *detail, const struct field_spec *table, size_t start);
/* Accepts a NULL field. */
void field_explain(struct field *field, const char *meaning);

#endif
