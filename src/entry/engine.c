#define _GNU_SOURCE
#include "engine.h"

#include <dlfcn.h>
#include <fenv.h>
#include <limits.h>
#include <pthread.h>
#include <signal.h>
#include <stdatomic.h>
#include <stdint.h>
#include <sys/auxv.h>
#include <sys/resource.h>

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

int __real_sched_getaffinity(pid_t thread, size_t size, cpu_set_t *cores);

/* Solvers trap on infinities and read the flags of their arithmetic, and ours must show in neither. */
static int run_with_own_arithmetic(int (*call)(void *), void *arguments) {
  fenv_t of_host;
  fegetenv(&of_host);
  fesetenv(FE_DFL_ENV);
  int result = call(arguments);
  fesetenv(&of_host);
  return result;
}

int run_engine_here(int (*call)(void *), void *arguments) {
  /* The workers inherit this thread's cores. */
  cpu_set_t own_cores, host_cores;
  bool is_widened = find_host_cores(&host_cores) && __real_sched_getaffinity(0, sizeof own_cores, &own_cores) == 0 &&
                    sched_setaffinity(0, sizeof host_cores, &host_cores) == 0;
  int result = run_with_own_arithmetic(call, arguments);
  if (is_widened)
    sched_setaffinity(0, sizeof own_cores, &own_cores);
  return result;
}

enum { ENGINE_STACK = 2 << 20 };

typedef struct {
  int (*call)(void *);
  void *arguments;
  int result;
} errand;

static void *run_errand(void *given) {
  errand *task = given;
  task->result = run_with_own_arithmetic(task->call, task->arguments);
  return NULL;
}

int __real_pthread_create(pthread_t *thread, pthread_attr_t *attributes, void *(*run)(void *), void *argument);

int run_engine(int (*call)(void *), void *arguments) {
  errand task = {call, arguments, 0};
  pthread_t thread;
  pthread_attr_t attributes;
  pthread_attr_init(&attributes);
  pthread_attr_setstacksize(&attributes, ENGINE_STACK);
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

/* The process's first stack is never given to another thread, not even in a child. AT_RANDOM lies at its top. */
static bool has_room_on_first_stack(void) {
  const uintptr_t MOST_DEPTH = 1 << 20;
  uintptr_t depth = getauxval(AT_RANDOM) - (uintptr_t)__builtin_frame_address(0);
  struct rlimit limit;
  return depth < MOST_DEPTH && getrlimit(RLIMIT_STACK, &limit) == 0 && limit.rlim_cur >= 2 * ENGINE_STACK;
}

int run_engine_quickly(int (*call)(void *), void *arguments) {
  return has_room_on_first_stack() ? run_engine_here(call, arguments) : run_engine(call, arguments);
}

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
