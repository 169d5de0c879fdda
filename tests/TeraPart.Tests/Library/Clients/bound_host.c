/* An OpenMP program that calls METIS. It prints how many cores its own thread and our workers may use. */
#include <dlfcn.h>
#include <omp.h>
#include <pthread.h>
#include <sched.h>
#include <stdint.h>
#include <stdio.h>

enum { VERTICES = 200000 };

static int32_t xadj[VERTICES + 1], adjncy[2 * VERTICES], part[VERTICES];
static int is_calling, cores_of_starters;

static int count_cores(void) {
  cpu_set_t cores;
  sched_getaffinity(0, sizeof cores, &cores);
  return CPU_COUNT(&cores);
}

/* A thread inherits the cores of the one that starts it. */
int pthread_create(pthread_t *thread, const pthread_attr_t *attributes, void *(*run)(void *), void *argument) {
  __typeof__(pthread_create) *real = dlsym(RTLD_NEXT, "pthread_create");
  if (is_calling)
    cores_of_starters = count_cores();
  return real(thread, attributes, run, argument);
}

int METIS_PartGraphKway();

int main(void) {
  for (int32_t vertex = 0; vertex < VERTICES; vertex++) {
    xadj[vertex + 1] = 2 * vertex + 2;
    adjncy[2 * vertex] = (vertex + VERTICES - 1) % VERTICES;
    adjncy[2 * vertex + 1] = (vertex + 1) % VERTICES;
  }
  int32_t n = VERTICES, ncon = 1, k = 4, cut;
  is_calling = omp_get_num_places() > 0;
  int status = METIS_PartGraphKway(&n, &ncon, xadj, adjncy, NULL, NULL, NULL, &k, NULL, NULL, NULL, &cut, part);
  printf("%d %d", count_cores(), cores_of_starters);
  return status != 1;
}
