#include "base/compress.h"

#define ZLIB_CONST
#include <lzma.h>
#include <zlib.h>

#define STEP (256 * KIB)
#define LZMA_MEMORY_LIMIT (128 * MIB)
enum {
    GZIP_WINDOW = MAX_WBITS + 16,
    DEFAULT_MEMORY_LEVEL = 8
};

/* The libraries allocate from an arena, so nothing leaks when a run is abandoned. */
static void *zlib_allocate(void *arena, unsigned count, unsigned size)
{
    return arena_alloc(arena, count, size);
}

static void *lzma_allocate(void *arena, size_t count, size_t size)
{
    return arena_resize(arena, NULL, count * size);
}

static void release(void *arena, void *block)
{
    (void)arena;
    arena_release(block);
}

static z_stream zlib_stream(struct arena *arena, struct bytes input)
{
    return (z_stream){.next_in = input.data,
                      .avail_in = (uInt)input.size,
                      .zalloc = zlib_allocate,
                      .zfree = release,
                      .opaque = arena};
}

/* Grows the buffer to at most one byte over the limit, and returns the room in it. */
static size_t make_room(struct buffer *out, size_t limit)
{
    if (out->size == out->capacity) {
        const size_t capacity = MIN(MAX(out->capacity * 2, STEP), limit + 1);
        out->data = arena_resize(out->arena, out->data, capacity);
        out->capacity = capacity;
    }
    return out->capacity - out->size;
}

bool gzip_detect(struct bytes file)
{
    return bytes_start_with(file, bytes_of("\x1f\x8b\x08"));
}

enum unpack_result gzip_unpack(struct bytes packed, size_t limit, struct buffer *out,
                               struct bytes *rest)
{
    z_stream stream = zlib_stream(out->arena, packed);
    int status = inflateInit2(&stream, GZIP_WINDOW);
    while (status == Z_OK && out->size <= limit) {
        stream.avail_out = (uInt)make_room(out, limit);
        stream.next_out = out->data + out->size;
        status = inflate(&stream, Z_NO_FLUSH);
        out->size = (size_t)(stream.next_out - out->data);
        if (status == Z_STREAM_END && gzip_detect((struct bytes){stream.next_in, stream.avail_in}))
            status = inflateReset(&stream);
    }
    *rest = (struct bytes){stream.next_in, status == Z_STREAM_END ? stream.avail_in : 0};
    inflateEnd(&stream);
    if (out->size > limit)
        return UNPACK_TOO_LARGE;
    return status == Z_STREAM_END  ? UNPACK_DONE
           : status == Z_BUF_ERROR ? UNPACK_CUT
                                   : UNPACK_CORRUPT;
}

void gzip_pack(struct bytes plain, bool complete, struct buffer *out)
{
    z_stream stream = zlib_stream(out->arena, plain);
    if (deflateInit2(&stream, Z_BEST_COMPRESSION, Z_DEFLATED, GZIP_WINDOW, DEFAULT_MEMORY_LEVEL,
                     Z_DEFAULT_STRATEGY) != Z_OK)
        arena_out_of_memory(out->arena);
    do {
        stream.next_out = buffer_reserve(out, STEP);
        stream.avail_out = STEP;
        (void)deflate(&stream, complete ? Z_FINISH : Z_SYNC_FLUSH);
        out->size += STEP - stream.avail_out;
    } while (stream.avail_out == 0);
    deflateEnd(&stream);
}

enum unpack_result lzma_alone_unpack(struct bytes packed, size_t limit, struct buffer *out)
{
    const lzma_allocator allocator = {lzma_allocate, release, out->arena};
    lzma_stream stream = {.next_in = packed.data, .avail_in = packed.size, .allocator = &allocator};
    lzma_ret status = lzma_alone_decoder(&stream, LZMA_MEMORY_LIMIT);
    while (status == LZMA_OK && out->size <= limit) {
        stream.avail_out = make_room(out, limit);
        stream.next_out = out->data + out->size;
        status = lzma_code(&stream, LZMA_FINISH);
        out->size = (size_t)(stream.next_out - out->data);
    }
    lzma_end(&stream);
    if (out->size > limit)
        return UNPACK_TOO_LARGE;
    if (status == LZMA_STREAM_END)
        return UNPACK_DONE;
    return status == LZMA_BUF_ERROR ? UNPACK_CUT : UNPACK_CORRUPT;
}
