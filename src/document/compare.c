/* Two memories, in one linear walk and at most two more over what differs. */
#include "document/compare.h"

#include <endian.h>
#include <string.h>

#define CHUNK (32 * KIB)
#define ROW_WORDS ((size_t)64)
#define ROW (ROW_WORDS * DIFF_WORD)

/* Addresses that both sides hold, cut at multiples of the chunk size so that no word is split. */
struct chunk {
    struct span span;
    const uint8_t *left;
    const uint8_t *right;
};

struct comparer {
    struct arena *arena;
    struct comparison *result;
    uint8_t *left;
    uint8_t *right;
    uint8_t *changes; /* zero where the two are equal */
    struct delta_counter counter;
    LIST(struct span) differing_chunks;
    uint64_t last_partial_word;
};

static void add_difference(struct arena *arena, struct differences *list, struct span span,
                           enum difference_kind kind)
{
    if (span.size == 0)
        return;
    if (list->count > 0 && LIST_LAST(*list)->kind == kind &&
        span_end(LIST_LAST(*list)->span) == span.address)
        LIST_LAST(*list)->span.size += span.size;
    else
        LIST_PUSH(arena, *list, (struct difference){span, kind});
}

static void note(struct comparer *comparer, struct span span, enum difference_kind kind)
{
    comparer->result->bytes[kind] += span.size;
    add_difference(comparer->arena, &comparer->result->differences, span, kind);
}

static struct chunk read_chunk(const struct comparer *comparer, struct span span)
{
    map_copy(comparer->result->left.map, span, comparer->left);
    map_copy(comparer->result->right.map, span, comparer->right);
    return (struct chunk){span, comparer->left, comparer->right};
}

/* Always a multiple of a row, so that the compiler can use vectors. The buffers have the room. */
static void exclusive_or(uint8_t *restrict out, const uint8_t *restrict left,
                         const uint8_t *restrict right, size_t size)
{
    for (size_t row = 0; row < size; row += ROW)
        for (size_t i = 0; i < ROW; i++)
            out[row + i] = left[row + i] ^ right[row + i];
}

static void find_changed_bytes(struct comparer *comparer, const struct chunk *chunk)
{
    const struct bytes changes = {comparer->changes, (size_t)chunk->span.size};
    exclusive_or(comparer->changes, chunk->left, chunk->right, changes.size);
    for (size_t at = 0; at < changes.size;) {
        const size_t start = at + bytes_leading(bytes_from(changes, at), 0);
        const uint8_t *equal = memchr(changes.data + start, 0, changes.size - start);
        at = equal ? (size_t)(equal - changes.data) : changes.size;
        note(comparer, (struct span){chunk->span.address + start, at - start}, DIFFERENCE_CHANGED);
    }
}

/* Where in the chunk its whole words lie. */
static struct range whole_words(const struct chunk *chunk)
{
    const size_t start =
        MIN((size_t)((0 - chunk->span.address) % DIFF_WORD), (size_t)chunk->span.size);
    return (struct range){start, ((size_t)chunk->span.size - start) / DIFF_WORD * DIFF_WORD};
}

static inline uint32_t delta_at(const struct chunk *chunk, size_t at)
{
    return load_le32(chunk->right + at) - load_le32(chunk->left + at);
}

static void count_partial_word(struct comparer *comparer, const struct chunk *chunk, size_t start,
                               size_t end)
{
    const uint64_t word = (chunk->span.address + start) / DIFF_WORD + 1;
    if (memcmp(chunk->left + start, chunk->right + start, end - start) != 0 &&
        word != comparer->last_partial_word) {
        comparer->result->words++;
        comparer->last_partial_word = word;
    }
}

/* A fixed count and no branch, so that the compiler can hash several words at once. Equal words go
 * into bucket 0 with the rest, and are taken out again. Returns how many differ. */
static size_t fill_buckets_from_row(uint32_t *buckets, const struct chunk *chunk, size_t at)
{
    uint32_t left[ROW_WORDS];
    uint32_t right[ROW_WORDS];
    uint32_t indexes[ROW_WORDS];
    uint32_t equal = 0;
    memcpy(left, chunk->left + at, sizeof left);
    memcpy(right, chunk->right + at, sizeof right);
    for (size_t i = 0; i < ROW_WORDS; i++) {
        const uint32_t delta = le32toh(right[i]) - le32toh(left[i]);
        indexes[i] = (uint32_t)delta_bucket(delta);
        equal += delta == 0;
    }
    if (equal == ROW_WORDS)
        return 0;
    for (size_t i = 0; i < ROW_WORDS; i += 4) {
        buckets[indexes[i]]++;
        buckets[indexes[i + 1]]++;
        buckets[indexes[i + 2]]++;
        buckets[indexes[i + 3]]++;
    }
    buckets[0] -= equal;
    return ROW_WORDS - equal;
}

static void fill_buckets(struct comparer *comparer, const struct chunk *chunk)
{
    const struct range words = whole_words(chunk);
    if (!comparer->counter.buckets)
        comparer->counter.buckets =
            arena_alloc(comparer->counter.arena, DELTA_BUCKETS, sizeof(uint32_t));
    uint32_t *const buckets = comparer->counter.buckets;
    size_t differing = 0;
    size_t at = words.offset;
    for (; range_end(words) - at >= ROW; at += ROW)
        differing += fill_buckets_from_row(buckets, chunk, at);
    for (; at < range_end(words); at += DIFF_WORD) {
        const uint32_t delta = delta_at(chunk, at);
        if (delta != 0) {
            buckets[delta_bucket(delta)]++;
            differing++;
        }
    }
    comparer->result->words += differing;
    count_partial_word(comparer, chunk, 0, words.offset);
    count_partial_word(comparer, chunk, range_end(words), (size_t)chunk->span.size);
}

static void compare_shared(struct comparer *comparer, struct span shared)
{
    for (uint64_t address = shared.address; address < span_end(shared);) {
        const struct span span = {address,
                                  MIN(span_end(shared) - address, CHUNK - address % CHUNK)};
        const struct chunk chunk = read_chunk(comparer, span);
        if (memcmp(chunk.left, chunk.right, (size_t)span.size) != 0) {
            find_changed_bytes(comparer, &chunk);
            fill_buckets(comparer, &chunk);
            LIST_PUSH(comparer->counter.arena, comparer->differing_chunks, span);
        }
        address += span.size;
    }
}

/* The part of the map's next span that lies at or after `address`; far away if there is none. */
static struct span span_from(const struct map *map, uint64_t address)
{
    const size_t index = map_span_index(map, address);
    return index < map->spans.count ? span_intersect(map->spans.items[index],
                                                     (struct span){address, UINT64_MAX - address})
                                    : (struct span){UINT64_MAX};
}

static void walk_spans(struct comparer *comparer)
{
    for (uint64_t address = 0;;) {
        const struct span left = span_from(comparer->result->left.map, address);
        const struct span right = span_from(comparer->result->right.map, address);
        const struct span first = left.address < right.address ? left : right;
        if (first.size == 0)
            return;
        const uint64_t lead = MAX(left.address, right.address) - first.address;
        const struct span span = {first.address,
                                  lead ? MIN(first.size, lead) : MIN(left.size, right.size)};
        if (lead == 0)
            compare_shared(comparer, span);
        else
            note(comparer, span,
                 left.address < right.address ? DIFFERENCE_LEFT_ONLY : DIFFERENCE_RIGHT_ONLY);
        address = span_end(span);
    }
}

static void count_exactly(struct comparer *comparer, uint32_t expected)
{
    struct delta_counter *counter = &comparer->counter;
    LIST_EACH (const struct span, span, comparer->differing_chunks) {
        const struct chunk chunk = read_chunk(comparer, *span);
        const struct range words = whole_words(&chunk);
        for (size_t at = words.offset; at < range_end(words); at += DIFF_WORD) {
            const uint32_t delta = delta_at(&chunk, at);
            if ((counter->buckets[delta_bucket(delta)] >= counter->threshold ||
                 delta == expected) &&
                delta != 0)
                delta_counter_add(counter, (struct delta){(int32_t)delta, 1, span->address + at});
        }
    }
}

int32_t partition_distance(const struct comparison *comparison)
{
    const struct target *left = comparison->left.target;
    const struct target *right = comparison->right.target;
    return left && right && left->partition && right->partition
               ? (int32_t)(uint32_t)(right->partition_start - left->partition_start)
               : 0;
}

/* Without a distance to go by, one delta must clearly stand out. */
static bool stands_out(uint64_t count, uint64_t words)
{
    enum {
        FEWEST_WORDS = 4,
        SMALLEST_SHARE = 4
    };
    return count >= FEWEST_WORDS && count * SMALLEST_SHARE >= words;
}

static void find_deltas(struct comparer *comparer, bool wants_all)
{
    enum {
        FEW_WORDS = 1 << 16,
        ABOVE_CHANCE = 2
    };
    struct comparison *result = comparer->result;
    struct delta_counter *counter = &comparer->counter;
    const uint32_t expected =
        result->shift ? (uint32_t)result->shift : (uint32_t)partition_distance(result);
    const uint32_t fullest = delta_counter_choose(counter);
    const bool is_noise =
        result->words > FEW_WORDS && fullest < ABOVE_CHANCE * (uint64_t)counter->threshold;
    if (is_noise && !wants_all)
        return;
    count_exactly(comparer, expected);
    result->deltas = delta_counter_top(counter);
    const size_t known = expected && !is_noise ? table_get(&counter->indexes, expected) : 0;
    if (known && counter->counted.items[known - 1].words > 1)
        result->relocation = counter->counted.items[known - 1];
    else if (result->deltas.count > 0 && stands_out(result->deltas.items[0].words, result->words))
        result->relocation = result->deltas.items[0];
}

static bool is_relocated(const struct comparer *comparer, struct chunk *chunk, size_t *next_chunk,
                         uint64_t address)
{
    while (!span_holds(chunk->span, address)) {
        chunk->span = comparer->differing_chunks.items[(*next_chunk)++];
        if (span_holds(chunk->span, address))
            *chunk = read_chunk(comparer, chunk->span);
    }
    const struct span word = {address - address % DIFF_WORD, DIFF_WORD};
    return span_intersect(word, chunk->span).size == DIFF_WORD &&
           delta_at(chunk, (size_t)(word.address - chunk->span.address)) ==
               (uint32_t)comparer->result->relocation.value;
}

static void find_unexplained(const struct comparer *comparer)
{
    struct comparison *result = comparer->result;
    struct chunk chunk = {0};
    size_t next_chunk = 0;
    LIST_EACH (const struct difference, difference, result->differences) {
        if (difference->kind != DIFFERENCE_CHANGED) {
            add_difference(comparer->arena, &result->unexplained, difference->span,
                           difference->kind);
            continue;
        }
        for (uint64_t address = difference->span.address; address < span_end(difference->span);) {
            const struct span piece = span_intersect(
                difference->span, (struct span){address, DIFF_WORD - address % DIFF_WORD});
            if (!is_relocated(comparer, &chunk, &next_chunk, address))
                add_difference(comparer->arena, &result->unexplained, piece, DIFFERENCE_CHANGED);
            address = span_end(piece);
        }
    }
}

void compare_memories(struct arena *arena, struct comparison *comparison, bool wants_all_deltas)
{
    struct arena *scratch = arena_child(arena);
    struct comparer comparer = {arena,
                                comparison,
                                arena_alloc(scratch, CHUNK, 1),
                                arena_alloc(scratch, CHUNK, 1),
                                arena_alloc(scratch, CHUNK, 1),
                                {scratch, .indexes = {scratch}}};
    walk_spans(&comparer);
    if (comparer.counter.buckets)
        find_deltas(&comparer, wants_all_deltas);
    if (comparison->relocation.words > 0)
        find_unexplained(&comparer);
    else
        comparison->unexplained = comparison->differences;
    arena_destroy(scratch);
}
