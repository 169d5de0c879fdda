/* The cores that the host's OpenMP has been given. Needs _GNU_SOURCE. */
#ifndef TERAPART_PLACES_H
#define TERAPART_PLACES_H

#include <sched.h>
#include <stdbool.h>

/* Those of the places on which the calling thread may start threads. False if the host binds none. */
bool find_host_cores(cpu_set_t *cores);

#endif
