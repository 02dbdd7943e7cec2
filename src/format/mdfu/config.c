#include "format/mdfu/config.h"

#include "format/mdfu/toml.h"
#include "fwloupe/file.h"

#define LARGEST_CONFIG (1 * MIB)

static const struct {
    const char *name;
    uint32_t largest; /* 0 for text */
} settings[SETTING_COUNT] = {
    [SETTING_VERSION] = {"IMAGE_FORMAT_VERSION"},
    [SETTING_DEVICE_ID] = {"DEVICE_ID", UINT32_MAX},
    [SETTING_WRITE_SIZE] = {"WRITE_BLOCK_SIZE", UINT16_MAX},
    [SETTING_FLASH_START] = {"FLASH_START", UINT32_MAX},
    [SETTING_PAGE_ERASE_KEY] = {"PAGE_ERASE_KEY", UINT16_MAX},
    [SETTING_PAGE_WRITE_KEY] = {"PAGE_WRITE_KEY", UINT16_MAX},
    [SETTING_BYTE_WRITE_KEY] = {"BYTE_WRITE_KEY", UINT16_MAX},
    [SETTING_PAGE_READ_KEY] = {"PAGE_READ_KEY", UINT16_MAX},
    [SETTING_FLASH_END] = {"FLASH_END", UINT32_MAX},
    [SETTING_EEPROM_START] = {"EEPROM_START", UINT32_MAX},
    [SETTING_EEPROM_END] = {"EEPROM_END", UINT32_MAX},
    [SETTING_IMAGES] = {"NUMBER_OF_APPLICATION_IMAGE", UINT32_MAX},
    [SETTING_ARCH] = {"ARCH"},
    [SETTING_VERIFICATION] = {"VERIFICATION"},
};

const char *setting_name(enum setting setting)
{
    return settings[setting].name;
}

static bool take_entry(struct arena *arena, const struct toml_entry *entry, enum setting setting,
                       struct config *config, struct error *error)
{
    const char *name = settings[setting].name;
    const uint32_t largest = settings[setting].largest;
    if (config->lines[setting])
        return FAIL(error, "line %zu: %s was already set in line %zu", entry->line, name,
                    config->lines[setting]);
    if (largest && (entry->kind != TOML_INTEGER || entry->integer > largest))
        return FAIL(error, "line %zu: %s is %s%s%s, expected a number from 0 to 0x%" PRIx32,
                    entry->line, name, entry->kind == TOML_STRING ? "the string \"" : "",
                    entry->string, entry->kind == TOML_STRING ? "\"" : "", largest);
    if (!largest && entry->kind != TOML_STRING)
        return FAIL(error, "line %zu: %s is %s, expected a string in quotes", entry->line, name,
                    entry->string);
    config->lines[setting] = entry->line;
    config->texts[setting] = entry->string;
    config->numbers[setting] = (uint32_t)entry->integer;
    if (setting == SETTING_VERSION &&
        !parse_version(arena, entry->string, &config->numbers[setting], error))
        return FAIL(error, "line %zu: %s: %s", entry->line, name, error->message);
    return true;
}

bool config_parse(struct arena *arena, struct bytes file, struct config *config,
                  struct error *error)
{
    struct toml toml;
    bool has_any = false;
    *config = (struct config){0};
    if (file.size > LARGEST_CONFIG)
        return FAIL(error, "larger than the limit of 1 MiB for a configuration");
    if (!toml_read(arena, file, &toml, error))
        return false;
    LIST_EACH (const struct toml_entry, entry, toml) {
        const char *name = text_after(entry->key, "bootloader.");
        for (enum setting setting = 0; name && setting < SETTING_COUNT; setting++) {
            if (!text_equal(name, settings[setting].name))
                continue;
            if (!take_entry(arena, entry, setting, config, error))
                return false;
            has_any = true;
        }
    }
    if (config_has(config, SETTING_FLASH_END) &&
        config->numbers[SETTING_FLASH_END] <= config->numbers[SETTING_FLASH_START])
        return FAIL(error, "line %zu: FLASH_END is not above FLASH_START",
                    config->lines[SETTING_FLASH_END]);
    return has_any || FAIL(error, "there is no table [bootloader] with keys such as DEVICE_ID");
}

const struct config *config_load(struct arena *arena, const char *path, struct error *error)
{
    struct buffer file = {arena};
    struct config *config = NEW(arena, struct config);
    if (file_load(path, &file, error) && config_parse(arena, buffer_bytes(&file), config, error))
        return config;
    error_set(error, "%s: %s", path, error->message);
    return NULL;
}

unsigned config_unit(const struct config *config)
{
    return config_has(config, SETTING_ARCH) && text_matches(config->texts[SETTING_ARCH], "PIC16")
               ? 2
               : 1;
}

struct span config_flash(const struct config *config)
{
    if (!config_has(config, SETTING_FLASH_START) || !config_has(config, SETTING_FLASH_END))
        return (struct span){0};
    const uint64_t start = config->numbers[SETTING_FLASH_START];
    return (struct span){start * config_unit(config),
                         (config->numbers[SETTING_FLASH_END] - start) * config_unit(config)};
}

struct span config_eeprom(const struct config *config)
{
    if (!config_has(config, SETTING_EEPROM_END) ||
        config->numbers[SETTING_EEPROM_END] <= config->numbers[SETTING_EEPROM_START])
        return (struct span){0};
    /* Unlike FLASH_END, this one is usually written as the last address, which is odd. */
    const uint64_t start = config->numbers[SETTING_EEPROM_START];
    const uint64_t end =
        (uint64_t)config->numbers[SETTING_EEPROM_END] + config->numbers[SETTING_EEPROM_END] % 2;
    return (struct span){start * config_unit(config), (end - start) * config_unit(config)};
}

uint64_t config_metadata_value(const struct config *config, enum setting setting)
{
    return (uint64_t)config->numbers[setting] *
           (setting == SETTING_WRITE_SIZE ? config_unit(config) : 1);
}
