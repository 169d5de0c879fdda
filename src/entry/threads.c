/* The linker sends the runtime's calls of pthread_create here. Those of a host go their usual way. */
#include <fcntl.h>
#include <pthread.h>
#include <stdatomic.h>
#include <stdbool.h>
#include <stdio.h>
#include <string.h>
#include <sys/mman.h>
#include <sys/syscall.h>
#include <unistd.h>

enum { LARGEST_STACK = 1 << 20 };

/* The runtime's first thread runs finalizers. In the library it is the only one that outlives a call. */
enum { NOT_STARTED = 0, STARTING = -1, LEFT_BEHIND = -2 };
static atomic_long finalizer = NOT_STARTED;
static void *(*finalize)(void *);

static void *run_finalizer(void *argument) {
  finalizer = syscall(SYS_gettid);
  return finalize(argument);
}

static bool is_finalizer_busy(void) {
  long id = finalizer;
  if (id <= 0)
    return id == STARTING;
  char text[128];
  snprintf(text, sizeof text, "/proc/self/task/%ld/stat", id);
  int file = open(text, O_RDONLY | O_CLOEXEC);
  if (file < 0)
    return false;
  ssize_t length = read(file, text, sizeof text - 1);
  close(file);
  text[length > 0 ? length : 0] = '\0';
  /* The state follows the name, which stands in brackets. */
  const char *name_end = strrchr(text, ')');
  return name_end != NULL && name_end[2] != 'S';
}

/* A child has no copy of that thread. Were it at work, the child's first collection would wait for it forever. */
static void let_finalizer_finish(void) {
  enum { PAUSE_MICROSECONDS = 100, MOST_PAUSES = 50000 };
  for (int pauses = 0; pauses < MOST_PAUSES && is_finalizer_busy(); pauses++)
    usleep(PAUSE_MICROSECONDS);
}

static void forget_finalizer(void) { finalizer = LEFT_BEHIND; }

int __real_pthread_create(pthread_t *thread, pthread_attr_t *attributes, void *(*run)(void *), void *argument);

int __wrap_pthread_create(pthread_t *thread, pthread_attr_t *attributes, void *(*run)(void *), void *argument) {
  /* A thread gets 'ulimit -s' by default, which users of Fortran set to gigabytes. */
  size_t stack;
  if (attributes != NULL && pthread_attr_getstacksize(attributes, &stack) == 0 && stack > LARGEST_STACK)
    pthread_attr_setstacksize(attributes, LARGEST_STACK);

  long expected = NOT_STARTED;
  if (!atomic_compare_exchange_strong(&finalizer, &expected, STARTING))
    return __real_pthread_create(thread, attributes, run, argument);
  /* In a child, glibc would give a stack of its own making to another thread, and wipe the runtime's data on it. */
  void *own_stack = mmap(NULL, LARGEST_STACK, PROT_READ | PROT_WRITE, MAP_PRIVATE | MAP_ANONYMOUS, -1, 0);
  if (attributes != NULL && own_stack != MAP_FAILED)
    pthread_attr_setstack(attributes, own_stack, LARGEST_STACK);
  finalize = run;
  pthread_atfork(let_finalizer_finish, NULL, forget_finalizer);
  return __real_pthread_create(thread, attributes, run_finalizer, argument);
}
