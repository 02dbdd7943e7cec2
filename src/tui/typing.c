/* Typing over bytes, and the history of edits. */
#include "tui/rows.h"

bool may_edit(struct editor *editor)
{
    if (editor->options.is_read_only)
        say(editor, ROLE_WARNING, "The file was opened read-only.");
    else if (editor->view == VIEW_DIFF)
        say(editor, ROLE_NOTE, "Not in the diff view. Esc goes back.");
    else if (editor_image(editor)->file.size == 0)
        say(editor, ROLE_WARNING, "The file has no bytes to change.");
    else
        return true;
    return false;
}

static bool apply(struct editor *editor, const struct patch *patch)
{
    const bool was_void = document_voids_signature(editor->document);
    struct error error;
    if (!document_edit(editor->document, patch, &error)) {
        complain(editor, &error);
        return false;
    }
    if (!was_void && document_voids_signature(editor->document))
        say(editor, ROLE_WARNING, "This change voids the image's signature.");
    return true;
}

bool apply_step(struct editor *editor, const struct patch *patch)
{
    document_end_step(editor->document);
    const bool is_applied = apply(editor, patch);
    document_end_step(editor->document);
    return is_applied;
}

void start_typing(struct editor *editor)
{
    if (!may_edit(editor))
        return;
    editor->focus = PANE_HEX;
    editor->is_selecting = false;
    editor->typing.is_on = true;
    editor->typing.is_in_text = editor->typing.is_low_digit = false;
    editor->typing.keystrokes.count = 0;
}

void stop_typing(struct editor *editor)
{
    if (editor->typing.is_on)
        document_end_step(editor->document);
    editor->typing.is_on = false;
}

static uint8_t read_cell(const struct editor *editor)
{
    const struct codec *codec = editor->typing.codec;
    uint8_t value = 0;
    if (codec)
        codec->read(codec, editor_image(editor)->file, (struct position){(size_t)editor->cursor}, 1,
                    &value);
    else
        map_copy(&current_target(editor)->map, (struct span){editor->cursor, 1}, &value);
    return value;
}

static bool write_cell(struct editor *editor, uint8_t value)
{
    const struct codec *codec = editor->typing.codec;
    const struct bytes data = {&value, 1};
    struct patch patch = patch_new(editor->frame);
    struct error error;
    if (codec ? !codec->write(codec, editor_image(editor)->file,
                              (struct position){(size_t)editor->cursor}, data, &patch, &error)
              : !map_write(&current_target(editor)->map, editor->cursor, data, &patch, &error)) {
        complain(editor, &error);
        return false;
    }
    /* Pushed and popped, so that a keystroke is never applied without being listed. */
    LIST_PUSH(editor->arena, editor->typing.keystrokes,
              (struct keystroke){editor->cursor, editor->typing.is_low_digit, codec});
    editor->typing.keystrokes.count--;
    if (!apply(editor, &patch))
        return false;
    editor->typing.keystrokes.count++;
    return true;
}

/* From a record's last data byte, typing goes on with the next address, not into the checksum. */
static void advance(struct editor *editor, bool ends_data)
{
    uint64_t address = 0;
    struct range place;
    const int target =
        ends_data ? target_holding(editor, (size_t)editor->cursor, &address) : NO_TARGET;
    editor->typing.is_low_digit = false;
    if (target != NO_TARGET &&
        map_locate(&editor_image(editor)->targets.items[target]->map, address + 1, &place))
        move_to(editor, place.offset);
    else
        move_cells(editor, 1);
}

void type_character(struct editor *editor, uint32_t key)
{
    struct row row;
    if (!row_at(editor, editor->cursor, &row))
        return;
    if (!editor->typing.is_low_digit)
        editor->typing.codec = row.area ? row.area->codec : NULL;
    const size_t cell = cell_near(editor, &row, editor->cursor);
    const bool is_text =
        editor->typing.is_in_text || (row_is_text(&row) && !editor->typing.is_low_digit);
    const bool ends_data = row.trail > 0 && cell + 1 == row.count - row.trail;
    const int digit = key <= '~' ? hex_digit_value((int)key) : -1;
    if (is_text ? key > '~' : digit < 0) {
        if (key != ' ')
            say(editor, ROLE_WARNING, "%s",
                is_text ? "Only ASCII can be typed as text."
                        : "Type 0-9 and a-f. Tab changes to text, and Esc stops editing.");
        return;
    }
    const unsigned old = read_cell(editor);
    const unsigned value = is_text                       ? key
                           : editor->typing.is_low_digit ? (old & 0xf0U) | (unsigned)digit
                                                         : (old & 0x0fU) | (unsigned)digit << 4;
    if (!write_cell(editor, (uint8_t)value))
        return;
    if (is_text || editor->typing.is_low_digit)
        advance(editor, ends_data);
    else
        editor->typing.is_low_digit = true;
}

void take_back_keystroke(struct editor *editor)
{
    struct typing *typing = &editor->typing;
    if (typing->keystrokes.count == 0 || !document_take_back(editor->document))
        return;
    const struct keystroke last = typing->keystrokes.items[--typing->keystrokes.count];
    move_to(editor, last.cursor);
    typing->is_low_digit = last.is_low_digit;
    typing->codec = last.codec;
}

void undo_or_redo(struct editor *editor, int direction)
{
    size_t offset = 0;
    if (!(direction < 0 ? document_undo : document_redo)(editor->document, &offset)) {
        say(editor, ROLE_NOTE, "There is nothing to %s.", direction < 0 ? "undo" : "redo");
        return;
    }
    uint64_t address = 0;
    /* An edit by address may have changed only a patch, which has no address to go to. */
    if (editor->view == VIEW_FILE || target_holding(editor, offset, &address) != NO_TARGET)
        move_to_offset(editor, offset);
    say(editor, ROLE_NOTE, "%s the change at offset 0x%zx.", direction < 0 ? "Undid" : "Redid",
        offset);
}

void toggle_resealing(struct editor *editor)
{
    document_set_resealing(editor->document, !document_is_resealing(editor->document));
    say(editor, ROLE_NOTE, "%s",
        document_is_resealing(editor->document)
            ? "Resealing is on: checksums that are right follow your edits."
            : "Resealing is off: checksums stay as they are.");
}
