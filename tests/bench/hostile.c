/* The files that cost most for their size. */
#include "bench/bench.h"

#include "support/build.h"

#include <string.h>

enum {
    BLOCK = 512,
    AT_ADDRESS = 12,
    AT_NUMBER = 20,
    AT_COUNT = 24,
    AT_FAMILY = 28
};

static struct buffer repeated(struct arena *arena, size_t size, const char *line)
{
    struct buffer file = {arena};
    buffer_append(&file, bytes_of(":020000040000FA\n:020000040000FA\n:020000040000FA\n"));
    while (file.size < size)
        buffer_append(&file, bytes_of(line));
    return file;
}

static struct buffer bad_records(struct arena *arena, size_t size)
{
    return repeated(arena, size, ":10000000000102030405060708090A0B0C0D0E0F00\n");
}

static struct buffer bare_colons(struct arena *arena, size_t size)
{
    return repeated(arena, size, ":\n");
}

static struct buffer blocks(struct arena *arena, size_t size)
{
    return build_at(arena, "uf2", FAMILY_SAMD21, 0x60000000, random_bytes(arena, 1, size / 2));
}

static struct buffer reversed_blocks(struct arena *arena, size_t size)
{
    const struct buffer forward = blocks(arena, size);
    struct buffer file = {arena};
    for (size_t end = forward.size; end > 0; end -= BLOCK)
        buffer_append(&file, bytes_slice(buffer_bytes(&forward), end - BLOCK, BLOCK));
    return file;
}

static struct buffer overlapping_blocks(struct arena *arena, size_t size)
{
    const struct buffer file = blocks(arena, size);
    for (size_t at = 0; at < file.size; at += BLOCK)
        store_le32(file.data + at + AT_ADDRESS, (uint32_t)(0x2000 + at / BLOCK * 4));
    return file;
}

static struct buffer a_family_per_block(struct arena *arena, size_t size)
{
    const struct buffer file = blocks(arena, size);
    for (size_t at = 0; at < file.size; at += BLOCK) {
        store_le32(file.data + at + AT_NUMBER, 0);
        store_le32(file.data + at + AT_COUNT, 1);
        store_le32(file.data + at + AT_FAMILY, (uint32_t)at + 1);
    }
    return file;
}

static struct buffer partitions_at_one_app(struct arena *arena, size_t size)
{
    enum {
        TABLE = 0x8000,
        APP = 0x10000,
        ROW = 32,
        ROWS = 94
    };
    const struct buffer app = build_large_esp(arena, random_bytes(arena, 1, size));
    struct buffer file = sound_esp_flash(arena);
    for (size_t i = 0; i < ROWS; i++) {
        uint8_t *row = memset(file.data + TABLE + i * ROW, 0, ROW);
        store_le32(row, 0x100050aa);
        store_le32(row + 4, APP);
        store_le32(row + 8, (uint32_t)app.size);
        store_le32(row + 12, (uint32_t)(0x4141 + i / 16 * 256 + i % 16));
    }
    file.size = APP;
    buffer_append(&file, buffer_bytes(&app));
    return file;
}

const struct hostile_file hostile_files[] = {
    {"bad-checksums.hex", bad_records},
    {"bare-colons.hex", bare_colons},
    {"reversed.uf2", reversed_blocks},
    {"overlapping.uf2", overlapping_blocks},
    {"family-per-block.uf2", a_family_per_block},
    {"partitions-at-one-app.bin", partitions_at_one_app},
    {0},
};
