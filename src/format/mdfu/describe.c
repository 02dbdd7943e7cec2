#include "format/mdfu/mdfu.h"

static const struct choice types[] = {
    {MDFU_METADATA, "metadata"}, {MDFU_FLASH, "flash"}, {MDFU_EEPROM, "eeprom"}, {0}};

static const struct field_spec header_fields[] = {
    {"length", 0, 2, FIELD_DECIMAL},
    {"type", MDFU_AT_TYPE, 1, FIELD_DECIMAL, 0, types},
    {0},
};

const struct field_spec mdfu_metadata_fields[] = {
    [SETTING_VERSION] = {"version", METADATA_AT_VERSION, 3, FIELD_VERSION, FIELD_NOTABLE},
    [SETTING_DEVICE_ID] = {"device_id", METADATA_AT_DEVICE, 4, FIELD_HEX, FIELD_NOTABLE},
    [SETTING_WRITE_SIZE] = {"write_size", METADATA_AT_WRITE_SIZE, 2, FIELD_DECIMAL, FIELD_NOTABLE},
    [SETTING_FLASH_START] = {"start_address", METADATA_AT_START, 4, FIELD_HEX, FIELD_NOTABLE},
    [SETTING_PAGE_ERASE_KEY] = {"page_erase_key", METADATA_AT_KEYS, 2, FIELD_HEX,
                                FIELD_NOTABLE | FIELD_SHARED},
    [SETTING_PAGE_WRITE_KEY] = {"page_write_key", METADATA_AT_KEYS + 2, 2, FIELD_HEX,
                                FIELD_NOTABLE | FIELD_SHARED},
    [SETTING_BYTE_WRITE_KEY] = {"byte_write_key", METADATA_AT_KEYS + 4, 2, FIELD_HEX,
                                FIELD_NOTABLE | FIELD_SHARED},
    [SETTING_PAGE_READ_KEY] = {"page_read_key", METADATA_AT_KEYS + 6, 2, FIELD_HEX,
                               FIELD_NOTABLE | FIELD_SHARED},
};

static void describe_metadata(struct detail *detail)
{
    const struct mdfu_file *file = detail->block.group->state;
    const bool has_keys = file->geometry.header == MDFU_KEYED_HEADER;
    const enum setting last = mdfu_last_setting(file->geometry.header);
    detail->label = text_format(detail->arena, "block %" PRIu32 ", metadata", detail->block.number);
    detail_fields(detail, header_fields, 0);
    for (enum setting setting = 0; setting <= last; setting++)
        detail_field(detail, mdfu_metadata_fields[setting], 0);
    detail_area(detail, "metadata", 0);
    detail_area(detail, "keys", METADATA_AT_KEYS);
    detail_padding(detail, METADATA_AT_KEYS + (has_keys ? 2 * MDFU_KEYS : 0),
                   detail->block.range.length);
}

static void describe_write(struct detail *detail)
{
    const struct mdfu_file *file = detail->block.group->state;
    const uint64_t address = (uint64_t)bytes_le32(detail->head, MDFU_AT_ADDRESS) * file->unit;
    detail->label = text_format(detail->arena, "block %" PRIu32 " at 0x%08" PRIx64,
                                detail->block.number, address);
    detail_fields(detail, header_fields, 0);
    field_explain(
        detail_field(detail, (struct field_spec){"address", MDFU_AT_ADDRESS, 4, FIELD_HEX}, 0),
        file->unit > 1 ? "in words" : NULL);
    for (size_t i = 0; file->geometry.header == MDFU_KEYED_HEADER && i < MDFU_KEYS; i++) {
        struct field_spec key = mdfu_metadata_fields[SETTING_PAGE_ERASE_KEY + i];
        key.offset = (uint16_t)(MDFU_AT_KEYS + 2 * i);
        detail_field(detail, key, 0);
    }
    detail_area(detail, "header", 0);
    detail_payload(detail, "data", file->geometry.header, address);
}

const struct block_type mdfu_metadata_block = {describe_metadata, .notable = true};
const struct block_type mdfu_write_block = {describe_write};
