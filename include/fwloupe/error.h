/* Why something could not be done, as one line for the user. */
#ifndef FWLOUPE_ERROR_H
#define FWLOUPE_ERROR_H

#include <stdbool.h>

#define PRINTF_LIKE(string, first) __attribute__((format(printf, string, first)))

struct error {
    char message[1024];
};

/* The arguments may include the message that is being replaced. */
PRINTF_LIKE(2, 3) void error_set(struct error *error, const char *format, ...);

/* For `return FAIL(error, ...)`. A macro, so that analysers see that it is false. */
#define FAIL(error, ...) (error_set(error, __VA_ARGS__), false)

#endif
