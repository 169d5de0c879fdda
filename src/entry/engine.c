#define _GNU_SOURCE
#include "engine.h"

#include <dlfcn.h>
#include <limits.h>
#include <pthread.h>
#include <signal.h>
#include <stdatomic.h>

#include "places.h"
#include "startup.h"

static char portable_path[PATH_MAX];

/* The host may have named the library by a relative path, and may change its folder before the first call. */
__attribute__((constructor)) static void find_portable_build(void) {
#ifdef TERAPART_TUNED
  Dl_info self;
  if (processor_suits() || dladdr(portable_path, &self) == 0)
    return;
  if (!find_beside(self.dli_fname, "terapart/libterapart-portable.so", portable_path, sizeof portable_path))
    portable_path[0] = '\0';
#endif
}

void *portable_export(const char *name) {
  void *library = portable_path[0] == '\0' ? NULL : dlopen(portable_path, RTLD_NOW | RTLD_LOCAL);
  return library == NULL ? NULL : dlsym(library, name);
}

const char *engine_obstacle(void) {
  static pthread_mutex_t fitting = PTHREAD_MUTEX_INITIALIZER;
  static atomic_bool is_fitted;
  if (is_fitted)
    return NULL;
  if (!processor_suits())
    return describe_processor();
  pthread_mutex_lock(&fitting);
  const char *obstacle = is_fitted ? NULL : fit_runtime();
  is_fitted = obstacle == NULL;
  pthread_mutex_unlock(&fitting);
  return obstacle;
}

typedef struct {
  int (*call)(void *);
  void *arguments;
  int result;
} errand;

static void *run_errand(void *given) {
  errand *task = given;
  task->result = task->call(task->arguments);
  return NULL;
}

int __real_pthread_create(pthread_t *thread, pthread_attr_t *attributes, void *(*run)(void *), void *argument);

int run_engine(int (*call)(void *), void *arguments) {
  enum { STACK = 2 << 20 };
  errand task = {call, arguments, 0};
  pthread_t thread;
  pthread_attr_t attributes;
  pthread_attr_init(&attributes);
  pthread_attr_setstacksize(&attributes, STACK);
  cpu_set_t cores;
  if (find_host_cores(&cores))
    pthread_attr_setaffinity_np(&attributes, sizeof cores, &cores);
  if (__real_pthread_create(&thread, &attributes, run_errand, &task) == 0)
    pthread_join(thread, NULL);
  else
    run_errand(&task);
  pthread_attr_destroy(&attributes);
  return task.result;
}

int __real_sched_getaffinity(pid_t thread, size_t size, cpu_set_t *cores);

/* The linker sends the runtime's call here. It would count the cores of the host's first thread, which may be bound. */
int __wrap_sched_getaffinity(pid_t thread, size_t size, cpu_set_t *cores) {
  (void)thread;
  return __real_sched_getaffinity(0, size, cores);
}

sighandler_t __real_signal(int number, sighandler_t handler);

/* The linker sends the runtime's call here. It would ignore SIGPIPE, which is the host's to decide. */
sighandler_t __wrap_signal(int number, sighandler_t handler) {
  return number == SIGPIPE ? SIG_DFL : __real_signal(number, handler);
}
