/* The look of each role. */
#ifndef TUI_PALETTE_H
#define TUI_PALETTE_H

#include "tui/canvas.h"

#include <curses.h>

struct palette {
    attr_t attributes[ROLE_COUNT];
    short pairs[ROLE_COUNT];
};

/* After curses has started. Without colour, or where the terminal has none, attributes alone tell
 * the roles apart. */
struct palette palette_load(bool wants_color);

#endif
