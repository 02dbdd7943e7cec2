/* Every allocation fails in turn. The linker's --wrap routes the arena's realloc() through here. */
#include "unit/unit.h"

#include "screen/driver.h"
#include "support/invariants.h"

static long allocations_left = -1;

void *real_realloc(void *block, size_t size) __asm__("__real_realloc");
void *wrapped_realloc(void *block, size_t size) __asm__("__wrap_realloc");

void *wrapped_realloc(void *block, size_t size)
{
    return allocations_left >= 0 && allocations_left-- == 0 ? NULL : real_realloc(block, size);
}

struct job {
    struct arena *arena;
    struct buffer file;
    struct document *document;
};

static void open_repair_and_edit(void *context)
{
    struct job *job = context;
    struct patch patch = patch_new(job->arena);
    struct error error;
    job->document = document_of_bytes(job->arena, "test", buffer_bytes(&job->file),
                                      &(struct parse_options){.survey = SURVEY_ALL}, &error);
    document_repair(job->arena, job->document, &(struct repair_request){.reseal = true});
    patch_write(&patch, 300, bytes_of("0"));
    document_edit(job->document, &patch, &error);
    document_settle(job->document, NULL);
}

/* After a failure the document is whole: it can be settled, and undone to where it began. */
static void a_document_survives_any_failed_allocation(void **state)
{
    static const char *const faults[] = {"app in a UF2", "RP2040 files joined",
                                         "CR LF",        "package blocks swapped",
                                         "gzip cut",     "unlock key"};
    for (size_t i = 0; i < COUNT_OF(faults); i++) {
        const struct buffer file = fault_build(*state, fault_named(faults[i]));
        const struct bytes original = parsed(file)->file;
        long failures = 0;
        for (enum arena_outcome outcome = ARENA_OUT_OF_MEMORY; outcome != ARENA_DONE; failures++) {
            struct job job = {arena_child(*state), file};
            size_t offset = 0;
            allocations_left = failures;
            outcome = arena_run(*state, open_repair_and_edit, &job, NULL);
            allocations_left = -1;
            while (job.document && document_undo(job.document, &offset))
                continue;
            if (job.document && document_settle(job.document, NULL))
                assert_bytes_equal(document_image(job.document)->file, original);
            arena_destroy(job.arena);
        }
        assert_in_range(failures, 40, 10000);
    }
}

static void fail_soon(struct driver *driver)
{
    allocations_left = driver->step == 0   ? *(const long *)driver->context
                       : driver->step == 1 ? -1
                                           : allocations_left;
}

static void the_editor_keeps_its_edits_when_memory_runs_out(void **state)
{
    const char *folder = scratch_folder(*state);
    const struct buffer file = sound_esp_app(*state);
    size_t complaints = 0;
    for (long failing = 0; failing < 3000; failing += 1 + failing / 40) {
        struct driver driver = {arena_child(*state), 80, 24, .on_mark = fail_soon,
                                .context = &failing};
        const char *path = saved_as(folder, "app.bin", file);
        drive(
            &driver, (const char *[]){path}, 1,
            "g600<Enter>i41<Esc><Mark>]m/\"A\"<Enter>2<Down>1<Right><Esc>?<Esc><Mark><Esc><Esc>s");
        const struct image *saved = parsed(copy_of(driver.arena, file_content(driver.arena, path)));
        complaints += strstr(driver.everything_shown, "not enough memory") != NULL;
        assert_sound(saved);
        assert_int_equal(saved->file.data[600], 0x41);
        arena_destroy(driver.arena);
    }
    assert_in_range(complaints, 50, 3000);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        TEST(a_document_survives_any_failed_allocation),
        TEST(the_editor_keeps_its_edits_when_memory_runs_out),
    };
    return run_suite(tests, COUNT_OF(tests), NULL);
}
