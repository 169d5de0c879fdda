/* Uses every function, field and constant of 0.1.0, and ends at the first check that fails. */
#define _GNU_SOURCE
#include <dlfcn.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <terapart.h> /* Not in quotes, so that -I picks the header. */

#define CHECK(condition) check(condition, __LINE__, #condition)

static void check(int holds, int line, const char *condition) {
  if (holds)
    return;
  fprintf(stderr, "client.c:%d: %s\n", line, condition);
  exit(1);
}

/* From metis.h of METIS 5.1. */
enum { METIS_OK = 1, METIS_ERROR_INPUT = -2, METIS_NOPTIONS = 40 };
enum { OBJTYPE = 1, NCUTS = 7, SEED = 8, MINCONN = 10, CONTIG = 11, UFACTOR = 16, NUMBERING = 17 };
typedef int metis_function(int32_t *nvtxs, int32_t *ncon, int32_t *xadj, int32_t *adjncy, int32_t *vwgt,
                           int32_t *vsize, int32_t *adjwgt, int32_t *nparts, float *tpwgts, float *ubvec,
                           int32_t *options, int32_t *objval, int32_t *part);
metis_function METIS_PartGraphKway, METIS_PartGraphRecursive;
int METIS_SetDefaultOptions(int32_t *options);

/* Guard bytes follow all that the library is handed. A write changes them, and a read finds nonsense. */
enum { N = 6, GUARD_BYTES = 1024, GUARD = 0xA5 };
#define GUARDED(type, name) static struct { __typeof__(type) value; unsigned char guard[GUARD_BYTES]; } name
#define SET_GUARD(name) memset(&name, GUARD, sizeof name)
#define CHECK_GUARD(name) check(is_intact(name.guard), __LINE__, "the library wrote past " #name)

GUARDED(terapart_graph, graph);
GUARDED(terapart_options, options);
GUARDED(terapart_result, result);
GUARDED(int64_t[N], blocks);
GUARDED(int32_t[METIS_NOPTIONS], metis_options);
GUARDED(int32_t[N], part);

static int is_intact(const unsigned char *guard) {
  for (int i = 0; i < GUARD_BYTES; i++) {
    if (guard[i] != GUARD)
      return 0;
  }
  return 1;
}

static const int64_t path_offsets[] = {0, 1, 3, 5, 7, 9, 10}, path_neighbors[] = {1, 0, 2, 1, 3, 2, 4, 3, 5, 4};
static const int64_t star_offsets[] = {0, 5, 6, 7, 8, 9, 10}, star_neighbors[] = {1, 2, 3, 4, 5, 0, 0, 0, 0, 0};
static const terapart_graph path = {N, path_offsets, path_neighbors, NULL, NULL, 0};
static const terapart_graph star = {N, star_offsets, star_neighbors, NULL, NULL, 0};

static void start(terapart_graph shape) {
  SET_GUARD(graph);
  SET_GUARD(options);
  graph.value = shape;
  terapart_default_options(&options.value, sizeof options.value);
  CHECK_GUARD(options);
}

static int bisect(void) {
  SET_GUARD(result);
  SET_GUARD(blocks);
  int code = terapart_partition(&graph.value, 2, &options.value, blocks.value, &result.value);
  CHECK_GUARD(graph);
  CHECK_GUARD(options);
  CHECK_GUARD(result);
  CHECK_GUARD(blocks);
  if (code != TERAPART_OK)
    CHECK(result.value.message[0] != 0 && memchr(result.value.message, 0, sizeof result.value.message));
  return code;
}

/* Bit v is the block of vertex v. */
static int blocks_as_bits(void) {
  int bits = 0;
  for (int vertex = 0; vertex < N; vertex++) {
    CHECK(blocks.value[vertex] == 0 || blocks.value[vertex] == 1);
    bits |= (int)blocks.value[vertex] << vertex;
  }
  return bits;
}

/* A program that was linked with 0.1.0 asks the loader for this version of each symbol. */
static void symbol_versions(void) {
  CHECK(dlvsym(RTLD_DEFAULT, "terapart_default_options", "V1.0") != NULL);
  CHECK(dlvsym(RTLD_DEFAULT, "terapart_partition", "V1.0") != NULL);
  CHECK(dlvsym(RTLD_DEFAULT, "METIS_SetDefaultOptions", "V1.0") != NULL);
  CHECK(dlvsym(RTLD_DEFAULT, "METIS_PartGraphKway", "V1.0") != NULL);
  CHECK(dlvsym(RTLD_DEFAULT, "METIS_PartGraphRecursive", "V1.0") != NULL);
}

static void defaults(void) {
  start(path);
  terapart_options given = options.value;
  CHECK(given.size == sizeof given);
  CHECK(given.epsilon == 0.03 && given.edge_epsilon == -1 && given.shares == NULL);
  CHECK(given.preset == TERAPART_DEFAULT && given.objective == TERAPART_CUT);
  CHECK(given.contiguous == 0 && given.deterministic == 0);
  CHECK(given.seed == 0 && given.threads == 0 && given.memory_limit == 0);
  CHECK(bisect() == TERAPART_OK && result.value.cut == 1 && result.value.imbalance == 0);
  CHECK(terapart_partition(&graph.value, 2, NULL, blocks.value, NULL) == TERAPART_OK);
}

static void weights(void) {
  start(path);
  graph.value.edge_weights = (const int64_t[]){9, 9, 9, 9, 7, 7, 9, 9, 9, 9};
  CHECK(bisect() == TERAPART_OK && result.value.cut == 7);

  /* The second weight puts the first two vertices apart. */
  start(path);
  graph.value.vertex_weights = (const int64_t[]){1, 1, 1, 1, 1, 0, 1, 0, 1, 0, 1, 0};
  graph.value.weights_per_vertex = 2;
  CHECK(bisect() == TERAPART_OK && blocks.value[0] != blocks.value[1]);
}

static void limits(void) {
  start(path);
  graph.value.vertex_weights = (const int64_t[]){15, 1, 1, 1, 1, 1};
  CHECK(bisect() == TERAPART_LIMIT_NOT_MET && blocks_as_bits() != 0);
  options.value.epsilon = 0.5;
  CHECK(bisect() == TERAPART_OK && result.value.imbalance == 0.5);

  start(path);
  options.value.shares = (const double[]){1, 2};
  CHECK(bisect() == TERAPART_OK && __builtin_popcount(blocks_as_bits()) == 4);

  /* The half of a star that has the centre has 7 of the 10 arcs, and the other half is not connected. */
  start(star);
  options.value.edge_epsilon = 0.1;
  CHECK(bisect() == TERAPART_LIMIT_NOT_MET);
  options.value.edge_epsilon = 0.5;
  CHECK(bisect() == TERAPART_OK);
  options.value.contiguous = 1;
  CHECK(bisect() == TERAPART_LIMIT_NOT_MET);
}

static void presets_and_objectives(void) {
  const int64_t presets[] = {TERAPART_FAST, TERAPART_DEFAULT, TERAPART_STRONG};
  const int64_t objectives[] = {TERAPART_CUT, TERAPART_VOLUME, TERAPART_MAX_CUT};
  for (int i = 0; i < 3; i++) {
    start(path);
    options.value.preset = presets[i];
    options.value.objective = objectives[i];
    CHECK(bisect() == TERAPART_OK && result.value.cut == 1);
  }

  start(path);
  options.value.preset = -1;
  CHECK(bisect() == TERAPART_BAD_INPUT);
  start(path);
  options.value.objective = -1;
  CHECK(bisect() == TERAPART_BAD_INPUT);
}

static int halve_star(int64_t seed, int64_t threads) {
  start(star);
  options.value.deterministic = 1;
  options.value.seed = seed;
  options.value.threads = threads;
  CHECK(bisect() == TERAPART_OK);
  return blocks_as_bits();
}

/* All halves of a star are equally good, so the seed picks one. */
static void seeds(void) {
  int first = halve_star(0, 1);
  int others = 0;
  for (int seed = 1; seed <= 16; seed++) {
    int half = halve_star(seed, 1);
    CHECK(halve_star(seed, 3) == half);
    others += half != first;
  }
  CHECK(others > 0);
}

static void resources(void) {
  start(path);
  options.value.threads = -1;
  CHECK(bisect() == TERAPART_BAD_INPUT);

  start(path);
  options.value.memory_limit = 1;
  CHECK(bisect() == TERAPART_MACHINE_FAILED);
  options.value.memory_limit = 1 << 30;
  CHECK(bisect() == TERAPART_OK);
}

static void metis(metis_function *partition) {
  int32_t n = N, ncon = 1, k = 2, objval;
  int32_t xadj[] = {1, 2, 4, 6, 8, 10, 11}, adjncy[] = {2, 1, 3, 2, 4, 3, 5, 4, 6, 5};
  int32_t vwgt[] = {2, 2, 1, 1, 1, 1}, vsize[] = {5, 5, 5, 5, 5, 5}, adjwgt[] = {9, 9, 7, 7, 9, 9, 9, 9, 3, 3};
  float tpwgts[] = {0.875f, 0.125f}, ubvec[] = {1.75f};
  int32_t *chosen = metis_options.value;
#define BISECT(tpwgts, ubvec) \
  partition(&n, &ncon, xadj, adjncy, vwgt, vsize, adjwgt, &k, tpwgts, ubvec, chosen, &objval, part.value)

  SET_GUARD(metis_options);
  SET_GUARD(part);
  CHECK(METIS_SetDefaultOptions(chosen) == METIS_OK);
  for (int i = 0; i < METIS_NOPTIONS; i++)
    CHECK(chosen[i] == -1);
  CHECK(BISECT(NULL, NULL) == METIS_ERROR_INPUT);

  chosen[NUMBERING] = 1;
  chosen[SEED] = 5;
  chosen[NCUTS] = 2;
  chosen[MINCONN] = 1;
  chosen[CONTIG] = 1;
  CHECK(BISECT(NULL, NULL) == METIS_OK && objval == 7 && part.value[0] + part.value[N - 1] == 3);

  /* Each of these allows the light edge at the end of the path to be cut. */
  CHECK(BISECT(tpwgts, NULL) == METIS_OK && objval == 3 && part.value[N - 1] == 2);
  CHECK(BISECT(NULL, ubvec) == METIS_OK && objval == 3);
  chosen[UFACTOR] = 750;
  CHECK(BISECT(NULL, NULL) == METIS_OK && objval == 3);

  chosen[OBJTYPE] = 1;
  CHECK(BISECT(NULL, NULL) == METIS_OK && objval == 10);
  CHECK_GUARD(metis_options);
  CHECK_GUARD(part);
}

int main(void) {
  symbol_versions();
  defaults();
  weights();
  limits();
  presets_and_objectives();
  seeds();
  resources();
  metis(METIS_PartGraphKway);
  metis(METIS_PartGraphRecursive);
  return 0;
}
