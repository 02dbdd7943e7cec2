/* Keys, the mouse and signals, as events. */
#ifndef TUI_INPUT_H
#define TUI_INPUT_H

#include "tui/screen.h"

#include <signal.h>

struct input {
    int descriptor;
    sigset_t usual_mask;
    bool has_event;
    struct event event;
};

/* After curses has started. Signals are then taken only while waiting, so none can be missed. */
void input_start(struct input *input, int descriptor);
void input_stop(const struct input *input);
bool input_is_ready(struct input *input);
/* Waits without using the processor. */
struct event input_read(struct input *input);

#endif
