#include "support/build.h"

#include "base/compress.h"
#include "base/digest.h"

#include <string.h>
#include <zlib.h>

static void append_digest(struct buffer *file, enum digest_kind kind, struct bytes covered)
{
    uint8_t digest[DIGEST_LARGEST];
    buffer_append(file, (struct bytes){digest, digest_of(kind, covered, digest)});
}

static void append_image(struct buffer *file, int chip, const struct piece *segments, size_t count)
{
    uint8_t checksum = 0xef;
    buffer_append(file, (struct bytes){(const uint8_t[]){0xe9, (uint8_t)count, 2, 0x20}, 4});
    buffer_append_le(file, chip == CHIP_ESP8266 ? 0x40100004 : 0x40080004, 4);
    if (chip != CHIP_ESP8266)
        buffer_append(file,
                      (struct bytes){(const uint8_t[16]){0xee, [4] = (uint8_t)chip, [15] = 1}, 16});
    for (size_t i = 0; i < count; i++) {
        buffer_append_le(file, segments[i].address, 4);
        buffer_append_le(file, segments[i].bytes.size, 4);
        buffer_append(file, segments[i].bytes);
        for (size_t at = 0; at < segments[i].bytes.size; at++)
            checksum ^= segments[i].bytes.data[at];
    }
    buffer_fill(file, 0, 15 - file->size % 16);
    buffer_append_le(file, checksum, 1);
    if (chip != CHIP_ESP8266)
        append_digest(file, DIGEST_SHA256, buffer_bytes(file));
}

struct buffer build_esp(struct arena *arena, int chip, const struct piece *segments, size_t count)
{
    struct buffer file = {arena};
    append_image(&file, chip, segments, count);
    return file;
}

static void put_text(uint8_t *at, const char *text)
{
    memcpy(at, text, strlen(text) + 1);
}

struct buffer build_esp_app(struct arena *arena, const char *version)
{
    const struct buffer data = random_bytes(arena, 10, 512);
    const struct buffer code = random_bytes(arena, 11, 256);
    memset(data.data, 0, 256);
    store_le32(data.data, 0xabcd5432);
    put_text(data.data + 16, version);
    put_text(data.data + 48, "blink");
    put_text(data.data + 112, "v5.1");
    return build_esp(
        arena, CHIP_ESP32,
        (struct piece[]){{0x3f400020, buffer_bytes(&data)}, {0x40080000, buffer_bytes(&code)}}, 2);
}

struct buffer sound_esp_app(struct arena *arena)
{
    return build_esp_app(arena, "1.0.0");
}

struct buffer sound_esp_bootloader(struct arena *arena)
{
    const struct buffer data = random_bytes(arena, 12, 128);
    const struct buffer code = random_bytes(arena, 13, 256);
    memset(data.data, 0, 64);
    data.data[0] = 0x50;
    put_text(data.data + 8, "v5.2");
    return build_esp(
        arena, CHIP_ESP32,
        (struct piece[]){{0x3fff0030, buffer_bytes(&data)}, {0x40078000, buffer_bytes(&code)}}, 2);
}

struct buffer sound_esp_table(struct arena *arena)
{
    static const struct {
        uint16_t kind;
        uint32_t start;
        uint32_t size;
        char label[20];
    } rows[] = {{0x0201, 0x9000, 0x5000, "nvs"},
                {0x0001, 0xe000, 0x2000, "otadata"},
                {0x1000, 0x10000, 0x10000, "app0"},
                {0x1100, 0x20000, 0x10000, "app1"}};
    struct buffer table = {arena};
    for (size_t i = 0; i < COUNT_OF(rows); i++) {
        buffer_append_le(&table, 0x50aaU | (uint32_t)rows[i].kind << 16, 4);
        buffer_append_le(&table, rows[i].start | (uint64_t)rows[i].size << 32, 8);
        buffer_append(&table, (struct bytes){(const uint8_t *)rows[i].label, sizeof rows[i].label});
    }
    buffer_fill(&table, 0xeb, 2);
    buffer_fill(&table, 0xff, 14);
    append_digest(&table, DIGEST_MD5, (struct bytes){table.data, table.size - 16});
    buffer_fill(&table, 0xff, 0xc00 - table.size);
    return table;
}

struct buffer sound_esp_otadata(struct arena *arena)
{
    struct buffer data = {arena};
    buffer_fill(&data, 0xff, 0x2000);
    for (size_t i = 0; i < 2; i++) {
        uint8_t *record = data.data + i * 0x1000;
        store_le32(record, (uint32_t)i + 1);
        store_le32(record + 28, (uint32_t)crc32(0xffffffff, record, 4));
    }
    return data;
}

struct buffer sound_esp_flash(struct arena *arena)
{
    static const uint64_t addresses[] = {0x1000, 0x8000, 0xe000, 0x10000, 0x20000};
    const struct buffer parts[] = {sound_esp_bootloader(arena), sound_esp_table(arena),
                                   sound_esp_otadata(arena), sound_esp_app(arena),
                                   build_esp_app(arena, "1.1.0")};
    struct piece pieces[COUNT_OF(parts)];
    for (size_t i = 0; i < COUNT_OF(parts); i++)
        pieces[i] = (struct piece){addresses[i], buffer_bytes(&parts[i])};
    return build_from_pieces(arena, (struct convert_request){"bin", .has_base = true}, pieces,
                             COUNT_OF(pieces));
}

struct buffer sound_esp_in_uf2(struct arena *arena)
{
    return with_md5_records(build_at(arena, "uf2", FAMILY_ESP32, 0, sound_esp_app(arena)));
}

struct buffer sound_esp_in_hex(struct arena *arena)
{
    return build_at(arena, "ihex", 0, 0x10000, sound_esp_app(arena));
}

struct buffer sound_8266(struct arena *arena)
{
    const struct buffer code = random_bytes(arena, 14, 101);
    return build_esp(arena, CHIP_ESP8266, &(struct piece){0x40100000, buffer_bytes(&code)}, 1);
}

struct buffer sound_8266_arduino(struct arena *arena)
{
    struct buffer file = sound_8266(arena);
    const struct buffer code = random_bytes(arena, 15, 200);
    memset(code.data, 0, 8);
    buffer_fill(&file, 0xaa, 0x1000 - file.size);
    append_image(&file, CHIP_ESP8266, &(struct piece){0x40201010, buffer_bytes(&code)}, 1);
    store_le32(file.data + 0x1014, digest_number(DIGEST_CRC32_MPEG2, buffer_bytes(&file)));
    store_le32(file.data + 0x1010, (uint32_t)file.size);
    return file;
}

struct buffer sound_8266_ota(struct arena *arena)
{
    const struct buffer mapped = random_bytes(arena, 16, 128);
    const struct buffer image = sound_8266(arena);
    struct buffer file = copy_of(
        arena,
        (struct bytes){(const uint8_t[16]){0xea, 4, 2, 1, 4, 0, 0x10, 0x40, [12] = 128}, 16});
    buffer_append(&file, buffer_bytes(&mapped));
    buffer_append(&file, buffer_bytes(&image));
    const uint32_t crc = digest_number(DIGEST_CRC32, buffer_bytes(&file));
    buffer_append_le(&file, crc & 0x80000000 ? ~crc : crc + 1, 4);
    return file;
}

struct buffer sound_8266_rtos(struct arena *arena)
{
    struct buffer file = sound_8266(arena);
    append_digest(&file, DIGEST_SHA256, buffer_bytes(&file));
    return file;
}

struct buffer sound_gzip(struct arena *arena)
{
    const struct buffer app = sound_esp_app(arena);
    struct buffer packed = {arena};
    gzip_pack(buffer_bytes(&app), true, &packed);
    return packed;
}
