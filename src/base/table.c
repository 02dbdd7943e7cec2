#include "base/table.h"

enum {
    FIRST_CAPACITY = 16
};

static uint64_t scatter(uint64_t key)
{
    key = (key ^ key >> 32) * 0x9e3779b97f4a7c15U;
    key = (key ^ key >> 29) * 0xbf58476d1ce4e5b9U;
    return key ^ key >> 32;
}

static struct table_entry *entry_for(const struct table *table, uint64_t key)
{
    const size_t mask = table->capacity - 1;
    size_t index = (size_t)scatter(key) & mask;
    while (table->entries[index].value && table->entries[index].key != key)
        index = (index + 1) & mask;
    return &table->entries[index];
}

static void grow(struct table *table)
{
    struct table grown = *table;
    grown.capacity = MAX(table->capacity * 2, FIRST_CAPACITY);
    grown.entries = arena_alloc(table->arena, grown.capacity, sizeof *grown.entries);
    for (size_t i = 0; i < table->capacity; i++)
        if (table->entries[i].value)
            *entry_for(&grown, table->entries[i].key) = table->entries[i];
    arena_release(table->entries);
    *table = grown;
}

size_t table_get(const struct table *table, uint64_t key)
{
    return table->capacity ? entry_for(table, key)->value : 0;
}

void table_put(struct table *table, uint64_t key, size_t value)
{
    if (table->used * 2 >= table->capacity)
        grow(table);
    struct table_entry *entry = entry_for(table, key);
    table->used += entry->value == 0;
    *entry = (struct table_entry){key, value};
}

uint64_t table_key(struct bytes name)
{
    uint64_t key = name.size;
    for (size_t i = 0; i < name.size; i++)
        key = scatter(key + name.data[i]);
    return key;
}
