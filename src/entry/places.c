/* OpenMP binds the host's calling thread to one place, and every thread that we start would inherit that. */
#define _GNU_SOURCE
#include "places.h"

#include <dlfcn.h>
#include <link.h>
#include <stdlib.h>
#include <string.h>

enum { MOST_PLACES = CPU_SETSIZE };

static bool asks_for_binding(void) {
  static const char *const variables[] = {"OMP_PROC_BIND", "OMP_PLACES", "GOMP_CPU_AFFINITY", "KMP_AFFINITY"};
  for (size_t i = 0; i < sizeof variables / sizeof *variables; i++) {
    if (getenv(variables[i]) != NULL)
      return true;
  }
  return false;
}

/* Python loads its modules privately, and a wheel renames the OpenMP that it carries. */
static int find_runtime(struct dl_phdr_info *loaded, size_t size, void *path) {
  (void)size;
  const char *name = loaded->dlpi_name;
  if (strstr(name, "libgomp") == NULL && strstr(name, "libomp") == NULL && strstr(name, "libiomp") == NULL)
    return 0;
  *(const char **)path = name;
  return 1;
}

static void add_places(void *runtime, cpu_set_t *cores) {
  int (*count_places)(void) = dlsym(runtime, "omp_get_partition_num_places");
  void (*list_places)(int *) = dlsym(runtime, "omp_get_partition_place_nums");
  int (*count_cores)(int) = dlsym(runtime, "omp_get_place_num_procs");
  void (*list_cores)(int, int *) = dlsym(runtime, "omp_get_place_proc_ids");
  if (!count_places || !list_places || !count_cores || !list_cores || count_places() > MOST_PLACES)
    return;
  int places[MOST_PLACES], ids[CPU_SETSIZE];
  list_places(places);
  for (int place = 0; place < count_places(); place++) {
    int count = count_cores(places[place]);
    if (count > CPU_SETSIZE)
      continue;
    list_cores(places[place], ids);
    for (int core = 0; core < count; core++)
      CPU_SET(ids[core], cores);
  }
}

bool find_host_cores(cpu_set_t *cores) {
  CPU_ZERO(cores);
  const char *path = NULL;
  if (!asks_for_binding() || !dl_iterate_phdr(find_runtime, &path))
    return false;
  void *runtime = dlopen(path, RTLD_LAZY | RTLD_NOLOAD);
  if (runtime == NULL)
    return false;
  add_places(runtime, cores);
  dlclose(runtime);
  return CPU_COUNT(cores) > 0;
}
