/* What libFuzzer calls. Each harness is a program of its own; `make fuzz` builds and runs them. */
#ifndef FUZZ_HARNESS_H
#define FUZZ_HARNESS_H

#include "support/invariants.h"

#include <stdlib.h>

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size);

#endif
