/* A hash table from 64-bit keys to numbers, for keeping hostile input linear. */
#ifndef BASE_TABLE_H
#define BASE_TABLE_H

#include "fwloupe/bytes.h"

struct table_entry {
    uint64_t key;
    size_t value; /* 0 marks a free entry */
};

/* Starts as {arena}. */
struct table {
    struct arena *arena;
    struct table_entry *entries;
    size_t capacity;
    size_t used;
};

/* 0 for a key that is not there. */
size_t table_get(const struct table *table, uint64_t key);
/* `value` must not be 0. */
void table_put(struct table *table, uint64_t key, size_t value);

/* A key for a name. Names can collide, so a caller compares them and tries the next key. */
uint64_t table_key(struct bytes name);

struct name_entry {
    const char *name;
    size_t value;
};

/* The same from strings, which must outlive it. Starts as {{arena}}. */
struct name_table {
    struct table indexes;
    LIST(struct name_entry) entries;
};

/* 0 for a name that is not there. */
size_t name_table_get(const struct name_table *table, const char *name);
/* False for a name that is there already; it keeps its value. */
bool name_table_add(struct name_table *table, const char *name, size_t value);

#endif
