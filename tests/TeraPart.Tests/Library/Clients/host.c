/* A program that minds its own process. Its arguments are the library and a check. Prints the line that fails. */
#include <dirent.h>
#include <dlfcn.h>
#include <pthread.h>
#include <signal.h>
#include <stdatomic.h>
#include <stdint.h>
#include <string.h>
#include <sys/wait.h>
#include <unistd.h>

typedef int32_t idx_t;
/* A smaller graph would get only one thread. */
#define SIDE 70
#include "grid.h"

static const char *path;

static void *partition(void) {
  void *library = dlopen(path, RTLD_NOW);
  CHECK(library != NULL);
  int (*kway)(void *, void *, void *, void *, void *, void *, void *, void *, void *, void *, void *, void *, void *) =
      dlsym(library, "METIS_PartGraphKway");
  idx_t n = CELLS, ncon = 1, k = 4, cut, part[CELLS];
  CHECK(kway(&n, &ncon, xadj, adjncy, NULL, NULL, NULL, &k, NULL, NULL, NULL, &cut, part) == 1);
  CHECK(cut == cut_of(xadj, adjncy, CELLS, part));
  return library;
}

static int count_threads(void) {
  int count = 0;
  DIR *tasks = opendir("/proc/self/task");
  for (struct dirent *task; (task = readdir(tasks)) != NULL;) count += task->d_name[0] != '.';
  closedir(tasks);
  return count;
}

static pthread_barrier_t has_called;

/* A thread that has called is alive in the parent, and missing in the child. */
static void *call_and_stay(void *unused) {
  partition();
  pthread_barrier_wait(&has_called);
  pause();
  return unused;
}

static void forks(int rounds) {
  pthread_t thread;
  pthread_attr_t like_a_worker;
  pthread_attr_init(&like_a_worker);
  pthread_attr_setstacksize(&like_a_worker, 1 << 20);
  pthread_barrier_init(&has_called, NULL, 2);
  CHECK(pthread_create(&thread, &like_a_worker, call_and_stay, NULL) == 0);
  pthread_barrier_wait(&has_called);
  for (int round = 0; round < rounds; round++) {
    partition();
    pid_t child = fork();
    if (child == 0) {
      alarm(60);
      partition();
      partition();
      _exit(0);
    }
    int status;
    CHECK(waitpid(child, &status, 0) == child && status == 0);
  }
}

static void leaves_no_workers(void) {
  for (int round = 0; round < 20; round++) {
    partition();
    /* This one, and the runtime's finalizer. */
    CHECK(count_threads() == 2);
  }
}

static void *use_and_close(void *unused) {
  dlclose(partition());
  return unused;
}

/* The runtime has code to run when a thread ends that it has seen. */
static void closes(void) {
  for (int round = 0; round < 5; round++) {
    pthread_t thread;
    CHECK(pthread_create(&thread, NULL, use_and_close, NULL) == 0 && pthread_join(thread, NULL) == 0);
    use_and_close(NULL);
  }
}

static volatile sig_atomic_t caught;

static void catch(int number) { caught = number; }

static void keeps_signals(void) {
  for (int number = 1; number < NSIG; number++) signal(number, catch);
  partition();
  for (int number = 1; number < NSIG; number++) {
    struct sigaction action;
    int is_of_runtime = number == SIGSEGV || number == SIGFPE || number == SIGRTMIN;
    if (number != SIGKILL && number != SIGSTOP && !is_of_runtime && sigaction(number, NULL, &action) == 0)
      CHECK(action.sa_handler == catch);
  }
  raise(SIGPIPE);
  CHECK(caught == SIGPIPE);
}

static atomic_int started;

/* The library's calls come here, since a program's own symbols go first. */
int pthread_create(pthread_t *thread, const pthread_attr_t *attributes, void *(*run)(void *), void *argument) {
  __typeof__(pthread_create) *real = dlsym(RTLD_NEXT, "pthread_create");
  started++;
  return real(thread, attributes, run, argument);
}

/* The calling thread works too, and the runtime starts a finalizer. */
static void prints_threads(void) {
  partition();
  printf("%d", started);
}

int main(int count, char **arguments) {
  CHECK(count >= 3);
  path = arguments[1];
  make_grid(0);
  const char *check = arguments[2];
  if (strcmp(check, "fork") == 0) forks(count > 3 ? atoi(arguments[3]) : 60);
  else if (strcmp(check, "join") == 0) leaves_no_workers();
  else if (strcmp(check, "close") == 0) closes();
  else if (strcmp(check, "signals") == 0) keeps_signals();
  else if (strcmp(check, "threads") == 0) prints_threads();
  else CHECK(!"a known check");
  return 0;
}
