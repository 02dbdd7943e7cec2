/* Selecting, copying, pasting and filling. */
#include "tui/editor.h"

struct stretch selected_stretch(const struct editor *editor)
{
    const struct image *image = editor_image(editor);
    const uint64_t other = editor->is_selecting ? editor->anchor : editor->cursor;
    uint64_t ends[] = {MIN(editor->cursor, other), MAX(editor->cursor, other)};
    const struct target *target = editor->view == VIEW_MEMORY ? current_target(editor) : NULL;
    uint64_t addresses[2] = {0};
    /* Among records, people mean the data and not the digits that spell it. */
    const int holder = !target && image->kind->is_text
                           ? target_holding(editor, (size_t)ends[0], &addresses[0])
                           : NO_TARGET;
    if (holder != NO_TARGET && target_holding(editor, (size_t)ends[1], &addresses[1]) == holder) {
        target = image->targets.items[holder];
        ends[0] = MIN(addresses[0], addresses[1]);
        ends[1] = MAX(addresses[0], addresses[1]);
    }
    const struct span span = {ends[0], ends[1] - ends[0] + 1};
    return target ? (struct stretch){target, &target->map, span}
                  : (struct stretch){NULL, image->file_map,
                                     span_intersect(span, map_bounds(image->file_map))};
}

bool is_selected(const struct editor *editor, uint64_t position)
{
    return editor->is_selecting && position >= MIN(editor->anchor, editor->cursor) &&
           position <= MAX(editor->anchor, editor->cursor);
}

void toggle_selection(struct editor *editor)
{
    editor->focus = PANE_HEX;
    editor->is_selecting = !editor->is_selecting;
    editor->anchor = editor->cursor;
}

/* Text that is no data would be ruined by bytes. */
static bool holds_bytes(struct editor *editor, const struct stretch *stretch)
{
    if (!stretch->target && editor_image(editor)->kind->is_text)
        say(editor, ROLE_WARNING,
            "In a text file this works on data only: put the cursor, and both ends of a selection, "
            "on data bytes.");
    return stretch->target || !editor_image(editor)->kind->is_text;
}

static void copy_now(struct editor *editor)
{
    const struct stretch stretch = selected_stretch(editor);
    struct buffer copy = {editor->arena};
    struct error error;
    if (!memory_export(stretch.map, stretch.span, UINT8_MAX, &copy, &error)) {
        complain(editor, &error);
        return;
    }
    arena_release(editor->clipboard.data);
    editor->clipboard = copy;
    editor->is_selecting = false;
    say(editor, ROLE_NOTE, "Copied %s%s.", text_count(editor->frame, copy.size, "byte"),
        map_covers(stretch.map, stretch.span) ? "" : ", with 0xff for the holes");
}

void copy_selection(struct editor *editor)
{
    const struct stretch stretch = selected_stretch(editor);
    if (holds_bytes(editor, &stretch))
        work_on(editor, "Copying", copy_now);
}

static void finish(struct editor *editor, bool is_prepared, const struct patch *patch,
                   const struct error *error, const char *done)
{
    if (!is_prepared) {
        complain(editor, error);
        return;
    }
    say(editor, ROLE_NOTE, "%s", done);
    apply_step(editor, patch);
    editor->is_selecting = false;
}

static void paste_now(struct editor *editor)
{
    const struct stretch stretch = selected_stretch(editor);
    const struct bytes data = bytes_slice(
        buffer_bytes(&editor->clipboard), 0,
        editor->is_selecting && stretch.span.size > 1 ? (size_t)stretch.span.size : SIZE_MAX);
    struct patch patch = patch_new(editor->frame);
    struct error error;
    const bool is_prepared =
        map_write(stretch.map, stretch.span.address, data, &patch, &error) ||
        FAIL(&error, "%s do not fit here: %s", text_count(editor->frame, data.size, "byte"),
             stretch.target ? error.message : "the file ends before");
    finish(editor, is_prepared, &patch, &error,
           text_format(editor->frame, "Pasted %s.", text_count(editor->frame, data.size, "byte")));
}

void paste_clipboard(struct editor *editor)
{
    const struct stretch stretch = selected_stretch(editor);
    if (editor->clipboard.size == 0)
        say(editor, ROLE_NOTE, "Nothing has been copied. Select with v, and copy with y.");
    else if (may_edit(editor) && holds_bytes(editor, &stretch))
        work_on(editor, "Pasting", paste_now);
}

/* Holes stay holes. */
static bool prepare_fill(struct editor *editor, struct bytes pattern, struct patch *patch,
                         struct error *error)
{
    const struct stretch stretch = selected_stretch(editor);
    for (size_t i = map_span_index(stretch.map, stretch.span.address); i < stretch.map->spans.count;
         i++) {
        const struct span span = span_intersect(stretch.map->spans.items[i], stretch.span);
        uint8_t *data = arena_resize(editor->frame, NULL, (size_t)span.size);
        size_t phase = (size_t)((span.address - stretch.span.address) % pattern.size);
        for (size_t at = 0; at < span.size; at++, phase = phase + 1 < pattern.size ? phase + 1 : 0)
            data[at] = pattern.data[phase];
        if (!map_write(stretch.map, span.address, (struct bytes){data, (size_t)span.size}, patch,
                       error))
            return false;
        arena_release(data);
    }
    return true;
}

static void fill_now(struct editor *editor)
{
    struct buffer pattern = {editor->frame};
    struct patch patch = patch_new(editor->frame);
    struct error error;
    const bool is_prepared = parse_hex_bytes(editor->errand.value, &pattern, NULL, &error) &&
                             prepare_fill(editor, buffer_bytes(&pattern), &patch, &error);
    finish(editor, is_prepared, &patch, &error, "Filled the selection.");
}

static void take_fill(struct editor *editor, const char *text)
{
    copy_text(editor->errand.value, sizeof editor->errand.value, text);
    work_on(editor, "Filling", fill_now);
}

void ask_fill(struct editor *editor)
{
    const struct stretch stretch = selected_stretch(editor);
    if (!editor->is_selecting)
        say(editor, ROLE_NOTE, "Select the bytes first, with v.");
    else if (may_edit(editor) && holds_bytes(editor, &stretch))
        ask_text(editor, PROMPT_VALUE, "", take_fill, "Fill with (hex bytes):");
}
