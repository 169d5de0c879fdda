/* What must be settled before the .NET runtime starts, since the runtime aborts where it is not content. */
#ifndef TERAPART_STARTUP_H
#define TERAPART_STARTUP_H

#include <stdbool.h>
#include <stddef.h>

/* Whether the processor has the instructions that this build uses. */
bool processor_suits(void);

/* Why it does not. */
const char *describe_processor(void);

/* Writes the path that lies at the given place, as seen from the folder of the file. False if it cannot be found. */
bool find_beside(const char *file, const char *place, char *path, size_t size);

/* Fits the runtime's reservations into 'ulimit -v' and 'ulimit -d'. Returns why they do not fit, or else NULL. */
const char *fit_runtime(void);

#endif
