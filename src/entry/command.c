/* Runs before the command's runtime. */
#include <limits.h>
#include <stdio.h>
#include <unistd.h>

#include "startup.h"

enum { MACHINE_FAILED = 1 };

static void give_up(const char *cause) {
  fprintf(stderr, "terapart: %s\n", cause);
  _exit(MACHINE_FAILED);
}

/* Returns only if no such build is installed. */
static void hand_over_to_portable_build(char **arguments) {
#ifdef TERAPART_TUNED
  char path[PATH_MAX];
  /* An archive has it in the first place, and the .NET tool in the second. */
  if (find_beside("/proc/self/exe", "../lib/terapart/terapart-portable", path, sizeof path) ||
      find_beside("/proc/self/exe", "terapart-portable", path, sizeof path))
    execv(path, arguments);
#else
  (void)arguments;
#endif
}

/* glibc gives a constructor the arguments of main. */
__attribute__((constructor(101))) static void prepare(int count, char **arguments) {
  (void)count;
  if (!processor_suits()) {
    hand_over_to_portable_build(arguments);
    give_up(describe_processor());
  }
  const char *obstacle = fit_runtime();
  if (obstacle != NULL)
    give_up(obstacle);
}
