#include "tui/input.h"

#include <curses.h>
#include <errno.h>
#include <poll.h>
#include <sys/select.h>

enum {
    ESCAPE_DELAY_MS = 25
};

static volatile sig_atomic_t caught;

static void catch_signal(int number)
{
    if (caught == 0 || caught == SIGINT)
        caught = number;
}

void input_start(struct input *input, int descriptor)
{
    static const int numbers[] = {SIGHUP, SIGTERM, SIGQUIT, SIGINT};
    struct sigaction action = {.sa_handler = catch_signal};
    sigset_t held;
    *input = (struct input){descriptor};
    sigemptyset(&action.sa_mask);
    sigemptyset(&held);
    sigaddset(&held, SIGWINCH);
    for (size_t i = 0; i < COUNT_OF(numbers); i++) {
        sigaddset(&held, numbers[i]);
        sigaction(numbers[i], &action, NULL);
    }
    sigprocmask(SIG_BLOCK, &held, &input->usual_mask);
    raw();
    noecho();
    keypad(stdscr, TRUE);
    nodelay(stdscr, TRUE);
    set_escdelay(ESCAPE_DELAY_MS);
    mousemask(BUTTON1_PRESSED | BUTTON4_PRESSED | BUTTON5_PRESSED, NULL);
    mouseinterval(0);
}

void input_stop(const struct input *input)
{
    sigprocmask(SIG_SETMASK, &input->usual_mask, NULL);
}

static struct event mouse_event(void)
{
    MEVENT mouse;
    if (getmouse(&mouse) != OK)
        return (struct event){0};
    const uint32_t key = mouse.bstate & BUTTON4_PRESSED   ? INPUT_WHEEL_UP
                         : mouse.bstate & BUTTON5_PRESSED ? INPUT_WHEEL_DOWN
                         : mouse.bstate & BUTTON1_PRESSED ? INPUT_CLICK
                                                          : 0;
    return (struct event){key, mouse.x, mouse.y};
}

static struct event special_event(wint_t code)
{
    static const struct {
        wint_t code;
        uint32_t key;
    } keys[] = {
        {KEY_UP, INPUT_UP},
        {KEY_DOWN, INPUT_DOWN},
        {KEY_LEFT, INPUT_LEFT},
        {KEY_RIGHT, INPUT_RIGHT},
        {KEY_PPAGE, INPUT_PAGE_UP},
        {KEY_NPAGE, INPUT_PAGE_DOWN},
        {KEY_HOME, INPUT_HOME},
        {KEY_END, INPUT_END},
        {KEY_DC, INPUT_DELETE},
        {KEY_BTAB, INPUT_BACK_TAB},
        {KEY_F(1), INPUT_F1},
        {KEY_F(2), INPUT_F2},
        {KEY_F(3), INPUT_F3},
        {KEY_F(4), INPUT_F4},
        {KEY_F(10), INPUT_F10},
        {KEY_ENTER, INPUT_ENTER},
        {KEY_BACKSPACE, INPUT_BACKSPACE},
        {KEY_RESIZE, INPUT_RESIZE},
    };
    for (size_t i = 0; i < COUNT_OF(keys); i++)
        if (keys[i].code == code)
            return (struct event){keys[i].key};
    return code == KEY_MOUSE ? mouse_event() : (struct event){0};
}

/* The tail of a sequence that curses does not know must not be taken for keys, least of all while
 * they would be typed into the file. */
static uint32_t after_escape(void)
{
    const int next = getch();
    if (next != '[' && next != 'O') {
        if (next != ERR)
            ungetch(next);
        return INPUT_ESCAPE;
    }
    for (int part = getch(); part != ERR && part < '@'; part = getch())
        continue;
    return 0;
}

bool input_is_ready(struct input *input)
{
    while (!input->has_event) {
        wint_t code = 0;
        const int kind = get_wch(&code);
        if (kind == ERR)
            return false;
        const uint32_t plain = code == '\r'   ? INPUT_ENTER
                               : code == '\b' ? INPUT_BACKSPACE
                                              : (uint32_t)code;
        input->event = kind == KEY_CODE_YES
                           ? special_event(code)
                           : (struct event){plain == INPUT_ESCAPE ? after_escape() : plain};
        input->has_event = input->event.key != 0;
    }
    return true;
}

/* False once the terminal is gone. */
static bool wait_for_input(const struct input *input)
{
    struct pollfd state = {input->descriptor, POLLIN};
    fd_set readable;
    FD_ZERO(&readable);
    FD_SET(input->descriptor, &readable);
    if (poll(&state, 1, 0) > 0 && state.revents & (POLLHUP | POLLERR | POLLNVAL))
        return false;
    return pselect(input->descriptor + 1, &readable, NULL, NULL, NULL, &input->usual_mask) >= 0 ||
           errno == EINTR;
}

struct event input_read(struct input *input)
{
    while (!input_is_ready(input)) {
        if (!wait_for_input(input) || (caught && caught != SIGINT))
            return (struct event){INPUT_HANG_UP};
        if (caught) {
            caught = 0;
            return (struct event){CONTROL('C')};
        }
    }
    input->has_event = false;
    return input->event;
}
