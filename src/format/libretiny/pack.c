#include "fwloupe/pack.h"

#include "format/libretiny/libretiny.h"
#include "fwloupe/file.h"

#include <string.h>

struct packer {
    const struct pack_request *request;
    struct arena *arena;
    struct buffer *out;
    struct error *error;
    int format;
};

/* "" where the image is not for this scheme. */
static const char *partition_for(const struct pack_image *image, enum scheme scheme)
{
    const struct strings *route = scheme < SCHEME_FLASHER ? &image->device : &image->flasher;
    const size_t place = scheme % SCHEME_FLASHER; /* 0 for the single scheme, then 1 and 2 */
    if (route->count != (place == 0 ? 1 : 2))
        return "";
    return route->items[place == 2];
}

/* With a NULL name, whether any image is for the scheme. */
static bool is_used(const struct pack_request *request, enum scheme scheme, const char *name)
{
    LIST_EACH (const struct pack_image, image, request->images)
        if (name ? text_equal(partition_for(image, scheme), name)
                 : *partition_for(image, scheme) != '\0')
            return true;
    return false;
}

static bool add_tag(const struct packer *packer, struct buffer *tags, uint32_t type,
                    struct bytes value, const char *what)
{
    if (value.size > UF2_LARGEST_TAG_VALUE)
        return FAIL(packer->error, "%s takes %zu bytes, and a tag holds at most 251", what,
                    value.size);
    uf2_append_tag(tags, type, value);
    return true;
}

static void add_number(struct buffer *tags, uint32_t type, uint32_t value, size_t size)
{
    uint8_t bytes[sizeof value];
    store_le32(bytes, value);
    uf2_append_tag(tags, type, (struct bytes){bytes, size});
}

static void append_name(struct buffer *table, const char *name)
{
    buffer_append(table, bytes_of(name));
    buffer_fill(table, 0, PARTITION_NAME - strlen(name));
}

/* Only the partitions in use, since the tag has room for five. */
static bool add_table(const struct packer *packer, struct buffer *tags)
{
    struct buffer table = {packer->arena};
    LIST_EACH (const struct pack_partition, partition, packer->request->partitions) {
        bool used = false;
        for (enum scheme scheme = 0; scheme < SCHEME_COUNT; scheme++)
            used |= is_used(packer->request, scheme, partition->name);
        if (strlen(partition->name) >= PARTITION_NAME || span_end(partition->span) > UINT32_MAX)
            return FAIL(packer->error,
                        "partition %s: a name has at most 15 characters, and a range 32 bits",
                        partition->name);
        if (!used)
            continue;
        buffer_append_le(&table, PARTITION_MAGIC, sizeof(uint32_t));
        append_name(&table, partition->name);
        append_name(&table, "flash0");
        buffer_append_le(&table, partition->span.address, sizeof(uint32_t));
        buffer_append_le(&table, partition->span.size, sizeof(uint64_t));
    }
    return table.size == 0 ||
           add_tag(packer, tags, TAG_PARTITION_TABLE, buffer_bytes(&table), "the partition table");
}

static bool add_identity(const struct packer *packer, struct buffer *tags, const char *project)
{
    const struct pack_request *request = packer->request;
    const char *board = text_lower(packer->arena, request->board);
    const char *colon = request->firmware ? strchr(request->firmware, ':') : NULL;
    const struct bytes firmware = bytes_of(request->firmware ? request->firmware : "");
    if (!add_tag(packer, tags, TAG_BOARD, bytes_of(board), "the board's name"))
        return false;
    add_number(
        tags, TAG_DEVICE_TYPE,
        digest_number(DIGEST_CRC32, bytes_of(text_format(packer->arena, "%s %s", project, board))),
        sizeof(uint32_t));
    return (!request->framework_version ||
            add_tag(packer, tags, TAG_LT_VERSION, bytes_of(request->framework_version),
                    "the LibreTiny version")) &&
           (!firmware.size ||
            add_tag(
                packer, tags, TAG_FIRMWARE,
                bytes_slice(firmware, 0, colon ? (size_t)(colon - request->firmware) : SIZE_MAX),
                "the firmware's name")) &&
           (!colon ||
            add_tag(packer, tags, TAG_VERSION, bytes_of(colon + 1), "the firmware's version"));
}

static void add_schemes(const struct packer *packer, struct buffer *tags)
{
    uint8_t nibbles[SCHEME_NIBBLES] = {0};
    for (enum scheme scheme = 0; scheme < SCHEME_COUNT; scheme++)
        scheme_set_nibble(nibbles, scheme, is_used(packer->request, scheme, NULL));
    if (packer->format == 2) {
        uf2_append_tag(tags, TAG_SCHEMES, (struct bytes){nibbles, sizeof nibbles});
    } else {
        add_number(tags, TAG_HAS_OTA1, is_used(packer->request, SCHEME_DEVICE_1, NULL), 1);
        add_number(tags, TAG_HAS_OTA2, is_used(packer->request, SCHEME_DEVICE_2, NULL), 1);
    }
}

static bool append_block(const struct packer *packer, uint32_t flags, uint64_t address,
                         struct bytes payload, struct bytes tags)
{
    if (tags.size + UF2_TAG_HEADER > UF2_LARGEST_PAYLOAD - payload.size)
        return false;
    const struct uf2_block header = {.flags =
                                         flags | UF2_HAS_FAMILY | (tags.size ? UF2_HAS_TAGS : 0U),
                                     .address = (uint32_t)address,
                                     .word = packer->request->family};
    uf2_append_block(packer->out, &header, payload, tags);
    return true;
}

static bool append_header(const struct packer *packer)
{
    const char *project = packer->format == 1 ? "LibreTuya" : "LibreTiny";
    struct buffer tags = {packer->arena};
    if (!add_identity(packer, &tags, project))
        return false;
    if (packer->request->has_date)
        add_number(&tags, TAG_BUILD_DATE, packer->request->date, sizeof(uint32_t));
    if (packer->format == 2 && !add_table(packer, &tags))
        return false;
    add_number(&tags, packer->format == 1 ? TAG_FORMAT_1 : TAG_FORMAT_2, (uint32_t)packer->format,
               1);
    uf2_append_tag(&tags, TAG_DESCRIPTION, bytes_of(project));
    add_schemes(packer, &tags);
    return append_block(packer, UF2_NOT_MAIN_FLASH, 0, (struct bytes){0}, buffer_bytes(&tags)) ||
           FAIL(packer->error, "the package's tags take %zu bytes, and the header block holds 472",
                tags.size);
}

static bool add_partition_info(const struct packer *packer, const struct pack_image *image,
                               struct buffer *tags)
{
    struct buffer info = {packer->arena};
    buffer_fill(&info, 0, SCHEME_NIBBLES);
    for (enum scheme scheme = 0; scheme < SCHEME_COUNT; scheme++) {
        const struct bytes name = bytes_of(partition_for(image, scheme));
        unsigned index = 1;
        while (ota_partition_name(buffer_bytes(&info), index).size &&
               !bytes_equal(ota_partition_name(buffer_bytes(&info), index), name))
            index++;
        if (name.size > 0 && ota_partition_name(buffer_bytes(&info), index).size == 0)
            buffer_append(&info, (struct bytes){name.data, name.size + 1});
        scheme_set_nibble(info.data, scheme, name.size ? index : 0);
    }
    return add_tag(packer, tags, TAG_PARTITION_INFO, buffer_bytes(&info), "the list of partitions");
}

static bool add_partition_tags(const struct packer *packer, const struct pack_image *image,
                               struct buffer *tags)
{
    if (packer->format == 2)
        return add_partition_info(packer, image, tags);
    return add_tag(packer, tags, TAG_PART_1, bytes_of(partition_for(image, SCHEME_DEVICE_1)),
                   "a partition's name") &&
           add_tag(packer, tags, TAG_PART_2, bytes_of(partition_for(image, SCHEME_DEVICE_2)),
                   "a partition's name");
}

static bool fits_partition(const struct packer *packer, const struct pack_image *image,
                           const char *name)
{
    const uint64_t end = image->offset + image->builds[0].size;
    if (!*name || packer->request->partitions.count == 0)
        return true;
    LIST_EACH (const struct pack_partition, partition, packer->request->partitions)
        if (text_equal(partition->name, name))
            return end <= partition->span.size ||
                   FAIL(packer->error,
                        "the image needs 0x%" PRIx64
                        " bytes, and partition %s has a size of 0x%" PRIx64,
                        end, name, partition->span.size);
    return FAIL(packer->error, "no --partition is named %s", name);
}

static bool check_image(const struct packer *packer, const struct pack_image *image)
{
    if (image->format != packer->format)
        return FAIL(packer->error, "the images mix the form of format 1 (part;file) with that of "
                                   "format 2 (file=device:part)");
    if (image->builds[1].size && image->builds[1].size != image->builds[0].size)
        return FAIL(
            packer->error,
            "the OTA1 and OTA2 builds must have the same length, and have %zu and %zu bytes",
            image->builds[0].size, image->builds[1].size);
    if (image->offset + image->builds[0].size > UINT32_MAX ||
        packer->out->size + 2 * image->builds[0].size > FILE_SIZE_LIMIT)
        return FAIL(packer->error, "the image does not fit 32-bit addresses, or the package the "
                                   "limit of " FILE_SIZE_LIMIT_TEXT);
    for (enum scheme scheme = 0; scheme < SCHEME_COUNT; scheme++)
        if (!fits_partition(packer, image, partition_for(image, scheme)))
            return false;
    return true;
}

static bool append_image(const struct packer *packer, const struct pack_image *image)
{
    struct buffer tags = {packer->arena};
    struct buffer patch = {packer->arena};
    if (!check_image(packer, image) || !add_partition_tags(packer, image, &tags))
        return false;
    for (size_t at = 0; at < image->builds[0].size; at += UF2_PAGE, tags.size = patch.size = 0) {
        const struct bytes payload = bytes_slice(image->builds[0], at, UF2_PAGE);
        const size_t number = packer->out->size / UF2_BLOCK;
        if (image->builds[1].size &&
            !binpatch_encode(payload, bytes_slice(image->builds[1], at, UF2_PAGE), &patch))
            return FAIL(packer->error,
                        "block %zu: the builds differ in their last bytes, which are no whole word "
                        "and cannot be patched",
                        number);
        if (patch.size > 0 && patch.size <= UF2_LARGEST_TAG_VALUE)
            uf2_append_tag(&tags, TAG_BINPATCH, buffer_bytes(&patch));
        if (patch.size > UF2_LARGEST_TAG_VALUE ||
            !append_block(packer, 0, image->offset + at, payload, buffer_bytes(&tags)))
            return FAIL(packer->error,
                        "block %zu (offset 0x%zx): %s does not fit beside the payload", number, at,
                        patch.size ? text_format(packer->arena,
                                                 "the builds differ too much: a patch of %zu bytes",
                                                 patch.size)
                                   : "the list of partitions");
    }
    return true;
}

/* Real packages write over erased bytes of an earlier image, so only other bytes count. */
static bool overwrites(const struct pack_image *later, const struct pack_image *earlier)
{
    const struct span shared =
        span_intersect((struct span){earlier->offset, earlier->builds[0].size},
                       (struct span){later->offset, later->builds[0].size});
    const struct bytes old = bytes_slice(
        earlier->builds[0], (size_t)(shared.address - earlier->offset), (size_t)shared.size);
    for (enum scheme scheme = 0; scheme < SCHEME_COUNT; scheme++)
        if (*partition_for(later, scheme) &&
            text_equal(partition_for(later, scheme), partition_for(earlier, scheme)))
            return !bytes_all(old, UINT8_MAX);
    return false;
}

struct strings pack_doubts(struct arena *arena, const struct pack_request *request)
{
    struct strings doubts = {0};
    for (size_t later = 0; later < request->images.count; later++)
        for (size_t earlier = 0; earlier < later; earlier++)
            if (overwrites(&request->images.items[later], &request->images.items[earlier]))
                LIST_PUSH(arena, doubts,
                          text_format(arena, "image %zu overwrites data of image %zu", later + 1,
                                      earlier + 1));
    LIST_EACH (const struct pack_partition, later, request->partitions)
        for (const struct pack_partition *earlier = request->partitions.items; earlier < later;
             earlier++)
            if (span_intersect(earlier->span, later->span).size > 0)
                LIST_PUSH(
                    arena, doubts,
                    text_format(arena, "partitions %s and %s overlap", earlier->name, later->name));
    return doubts;
}

bool pack(const struct pack_request *request, struct buffer *out, struct error *error)
{
    if (request->images.count == 0)
        return FAIL(error, "a package needs at least one image");
    const struct packer packer = {request, out->arena, out, error, request->images.items[0].format};
    if (!append_header(&packer))
        return false;
    LIST_EACH (const struct pack_image, image, request->images)
        if (!append_image(&packer, image))
            return false;
    uf2_renumber(out->data, out->size);
    return true;
}
