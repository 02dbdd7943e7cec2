/* The table [bootloader] of Microchip's configuration file. */
#ifndef FORMAT_MDFU_CONFIG_H
#define FORMAT_MDFU_CONFIG_H

#include "fwloupe/format.h"

enum setting {
    SETTING_VERSION, /* as the metadata stores it: patch, minor and major from the low byte up */
    SETTING_DEVICE_ID,
    SETTING_WRITE_SIZE,
    SETTING_FLASH_START,
    SETTING_PAGE_ERASE_KEY,
    SETTING_PAGE_WRITE_KEY,
    SETTING_BYTE_WRITE_KEY,
    SETTING_PAGE_READ_KEY,
    SETTING_FLASH_END,
    SETTING_EEPROM_START,
    SETTING_EEPROM_END,
    SETTING_IMAGES,
    SETTING_ARCH,
    SETTING_VERIFICATION,
    SETTING_COUNT,
};

struct config {
    size_t lines[SETTING_COUNT]; /* 0 for a setting that is not there */
    uint32_t numbers[SETTING_COUNT];
    const char *texts[SETTING_COUNT]; /* as written */
};

const char *setting_name(enum setting setting);
bool config_parse(struct arena *arena, struct bytes file, struct config *config,
                  struct error *error);

static inline bool config_has(const struct config *config, enum setting setting)
{
    return config && config->lines[setting] > 0;
}

/* Bytes in one unit of address: 2 on a PIC16, else 1. */
unsigned config_unit(const struct config *config);
/* In bytes; empty where the configuration gives none. */
struct span config_flash(const struct config *config);
struct span config_eeprom(const struct config *config);
/* What the metadata must hold for one of the settings up to SETTING_PAGE_READ_KEY. */
uint64_t config_metadata_value(const struct config *config, enum setting setting);

#endif
