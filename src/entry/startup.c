#include "startup.h"

#include <limits.h>
#include <malloc.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/resource.h>
#include <unistd.h>

#define MEBIBYTE (1LL << 20)

/* What the runtime needs in order to start and to report an error. Its heap takes addresses long before memory. */
#define LEAST_DATA (24 * MEBIBYTE)
#define LEAST_HEAP_RANGE (48 * MEBIBYTE)

/* glibc reserves so much for each thread that calls malloc, up to eight times for each core. */
#define ARENA (64 * MEBIBYTE)

/* Under a limit, the managed heap and the arenas may each take this share of the addresses. */
#define SHARES 16

/* In hexadecimal, or empty for the runtime's own choice. */
static char heap_range[24];

bool processor_suits(void) {
#ifdef __x86_64__
  __builtin_cpu_init();
#ifdef TERAPART_TUNED
  return __builtin_cpu_supports("avx2") && __builtin_cpu_supports("fma") && __builtin_cpu_supports("bmi2");
#else
  return __builtin_cpu_supports("sse4.2") && __builtin_cpu_supports("popcnt");
#endif
#else
  return true;
#endif
}

const char *describe_processor(void) {
#ifdef TERAPART_TUNED
  return "this build needs AVX2, which the processor lacks; use a release package, or build with --portable";
#else
  return "the processor lacks SSE4.2 or POPCNT; in a virtual machine, choose a newer model of processor";
#endif
}

bool find_beside(const char *file, const char *place, char *path, size_t size) {
  char real[PATH_MAX];
  if (realpath(file, real) == NULL)
    return false;
  *strrchr(real, '/') = '\0';
  return (size_t)snprintf(path, size, "%s/%s", real, place) < size && access(path, R_OK) == 0;
}

/* What is left of a limit, or LLONG_MAX. The column is that of /proc/self/statm. */
static long long room_under(int resource, int column) {
  struct rlimit limit;
  if (getrlimit(resource, &limit) != 0 || limit.rlim_cur >= (rlim_t)LLONG_MAX)
    return LLONG_MAX;
  long long pages = 0;
  FILE *sizes = fopen("/proc/self/statm", "re");
  if (sizes != NULL) {
    for (int read = 0; read <= column && fscanf(sizes, "%lld", &pages) == 1; read++) {
    }
    fclose(sizes);
  }
  return (long long)limit.rlim_cur - pages * sysconf(_SC_PAGESIZE);
}

const char *fit_runtime(void) {
  enum { SIZE_COLUMN = 0, DATA_COLUMN = 5 };
  if (room_under(RLIMIT_DATA, DATA_COLUMN) < LEAST_DATA)
    return "out of memory: 'ulimit -d' leaves too little to start; raise it by 32 MiB or more";
  long long room = room_under(RLIMIT_AS, SIZE_COLUMN);
  if (room == LLONG_MAX)
    return NULL;
  if (room < LEAST_HEAP_RANGE + LEAST_DATA)
    return "out of memory: 'ulimit -v' leaves too little to start; raise it by 80 MiB or more";

  /* Left alone, the heap would take half of the limit, and the arenas of 64 threads 4 GiB. */
  long long share = room / SHARES / MEBIBYTE * MEBIBYTE;
  snprintf(heap_range, sizeof heap_range, "%llx", share > LEAST_HEAP_RANGE ? share : LEAST_HEAP_RANGE);
#ifdef M_ARENA_MAX
  if (getenv("MALLOC_ARENA_MAX") == NULL && share / ARENA < 8 * sysconf(_SC_NPROCESSORS_ONLN))
    mallopt(M_ARENA_MAX, 1 + (int)(share / ARENA));
#endif
  return NULL;
}

char *__real_getenv(const char *name);

/* The linker sends the runtime's calls here, so the host's environment stays as it is. */
char *__wrap_getenv(const char *name) {
  char *value = __real_getenv(name);
  if (value != NULL)
    return value;
  /* The managed heap holds next to nothing. Left alone, its nursery would grow to the size of the L3 cache. */
  if (strcmp(name, "DOTNET_GCgen0size") == 0)
    return "300000";
  return heap_range[0] != '\0' && strcmp(name, "DOTNET_GCRegionRange") == 0 ? heap_range : NULL;
}
