/* The way from the library's exports to its managed code. */
#ifndef TERAPART_ENGINE_H
#define TERAPART_ENGINE_H

/* The export of that name in the portable build, if this one does not suit the processor. Otherwise NULL. */
void *portable_export(const char *name);

/* Why this build's managed code must not be called, or NULL. */
const char *engine_obstacle(void);

/* Runs managed code on a thread that ends with it. So the runtime never knows one of the host's threads, which might
 * have a small stack, or be missing after a fork. */
int run_engine(int (*call)(void *), void *arguments);

/* Runs it on the calling thread, as MPI demands. */
int run_engine_here(int (*call)(void *), void *arguments);

/* Spares the start of a thread where that is safe. For calls that never call the host back. */
int run_engine_quickly(int (*call)(void *), void *arguments);

#endif
