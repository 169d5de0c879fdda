/* The way from the library's exports to its managed code. */
#ifndef TERAPART_ENGINE_H
#define TERAPART_ENGINE_H

/* The export of that name in the portable build, if this one does not suit the processor. Otherwise NULL. */
void *portable_export(const char *name);

/* Why this build's managed code must not be called, or NULL. */
const char *engine_obstacle(void);

#endif
