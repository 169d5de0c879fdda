/* Uses every function, field and constant that 0.2.0 added to terapart.h, and ends at the first check that fails. */
#define _GNU_SOURCE
#include <dlfcn.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <terapart.h> /* Not in quotes, so that -I picks the header. */
#include <unistd.h>

#define CHECK(condition) check(condition, __LINE__, #condition)

static void check(int holds, int line, const char *condition) {
  if (holds)
    return;
  fprintf(stderr, "client.c:%d: %s\n", line, condition);
  exit(1);
}

/* Guard bytes follow the structs that may grow. A write changes them, and a read finds nonsense. */
enum { N = 6, EDGES = N - 1, GUARD_BYTES = 1024, GUARD = 0xA5 };
#define GUARDED(type, name) static struct { type value; unsigned char guard[GUARD_BYTES]; } name
#define SET_GUARD(name) memset(&name, GUARD, sizeof name)
#define CHECK_GUARD(name) check(is_intact(name.guard), __LINE__, "the library wrote past " #name)

GUARDED(terapart_options, options);
GUARDED(terapart_job, job);

static int is_intact(const unsigned char *guard) {
  for (int i = 0; i < GUARD_BYTES; i++) {
    if (guard[i] != GUARD)
      return 0;
  }
  return 1;
}

/* A program that was linked with 0.2.0 asks the loader for this version of each symbol. */
static void check_export(const char *name, const char *ending) {
  char symbol[64];
  snprintf(symbol, sizeof symbol, "%s%s", name, ending);
  check(dlvsym(RTLD_DEFAULT, symbol, "V1.0") != NULL, __LINE__, symbol);
}

static void exports(void) {
  /* It also asks for the library by this name. */
  CHECK(dlopen("libterapart.so.0", RTLD_NOW | RTLD_NOLOAD) != NULL);
  check_export("terapart_run", "");

  const char *const metis[][3] = {
      {"METIS_SetDefaultOptions", "METIS_SETDEFAULTOPTIONS", "metis_setdefaultoptions"},
      {"METIS_Free", "METIS_FREE", "metis_free"},
      {"METIS_PartGraphKway", "METIS_PARTGRAPHKWAY", "metis_partgraphkway"},
      {"METIS_PartGraphRecursive", "METIS_PARTGRAPHRECURSIVE", "metis_partgraphrecursive"},
      {"METIS_PartMeshDual", "METIS_PARTMESHDUAL", "metis_partmeshdual"},
      {"METIS_PartMeshNodal", "METIS_PARTMESHNODAL", "metis_partmeshnodal"},
      {"METIS_MeshToDual", "METIS_MESHTODUAL", "metis_meshtodual"},
      {"METIS_MeshToNodal", "METIS_MESHTONODAL", "metis_meshtonodal"},
  };
  for (size_t i = 0; i < sizeof metis / sizeof *metis; i++) {
    for (int spelling = 0; spelling < 3; spelling++)
      check_export(metis[i][spelling], "");
    check_export(metis[i][2], "_");
    check_export(metis[i][2], "__");
  }
}

/* A path, whose lightest edge is its last */
static const int64_t offsets[] = {0, 1, 3, 5, 7, 9, 10}, neighbors[] = {1, 0, 2, 1, 3, 2, 4, 3, 5, 4};
static const int64_t arc_weights[] = {9, 9, 9, 9, 7, 7, 9, 9, 3, 3};

static int bisect(int64_t *blocks, terapart_result *result) {
  const terapart_graph path = {N, offsets, neighbors, arc_weights, NULL, 0};
  int code = terapart_partition(&path, 2, &options.value, blocks, result);
  CHECK_GUARD(options);
  return code;
}

static void default_options(void) {
  SET_GUARD(options);
  terapart_default_options(&options.value, sizeof options.value);
  CHECK_GUARD(options);
}

static void new_options(void) {
  int64_t blocks[N];
  terapart_result result;
  default_options();
  CHECK(options.value.size == sizeof options.value && options.value.epsilon == 0.03);
  CHECK(options.value.min_epsilon == -1 && options.value.fixed == NULL);
  CHECK(bisect(blocks, &result) == TERAPART_OK && result.cut == 7);

  /* Only the floor keeps the light edge from being cut. */
  options.value.epsilon = 0.9;
  options.value.min_epsilon = 1;
  CHECK(bisect(blocks, &result) == TERAPART_OK && result.cut == 3);
  options.value.min_epsilon = 0;
  CHECK(bisect(blocks, &result) == TERAPART_OK && result.cut == 7);

  for (int first = 0; first < 2; first++) {
    default_options();
    options.value.fixed = (const int64_t[]){first, -1, -1, -1, -1, 1 - first};
    CHECK(bisect(blocks, &result) == TERAPART_OK && blocks[0] == first && blocks[N - 1] == 1 - first);
  }
  options.value.fixed = (const int64_t[]){0, 0, 0, 0, -1, -1};
  CHECK(bisect(blocks, &result) == TERAPART_LIMIT_NOT_MET && result.message[0] != 0);
  options.value.fixed = (const int64_t[]){2, -1, -1, -1, -1, -1};
  CHECK(bisect(blocks, &result) == TERAPART_BAD_INPUT);
}

/* What the callbacks have got from the last job */
static struct {
  int32_t blocks[N + 2];
  int64_t block_count, block_calls;
  uint64_t numbers[N];
  int64_t id_count;
  char names[64];
  int told[TERAPART_FAILURE + 1];
  char summary[16384];
  int saw_search;
} heard;

static void take_blocks(void *context, const int32_t *blocks, int64_t count) {
  CHECK(context == &heard && heard.block_count + count <= N + 2);
  memcpy(heard.blocks + heard.block_count, blocks, count * sizeof *blocks);
  heard.block_count += count;
  heard.block_calls++;
}

static void take_ids(void *context, const uint64_t *numbers, int64_t count, const char *text) {
  CHECK(context == &heard && count == N);
  memcpy(heard.numbers, numbers, sizeof heard.numbers);
  heard.id_count = count;
  if (text != NULL)
    snprintf(heard.names, sizeof heard.names, "%.*s", (int)numbers[count - 1], text);
}

/* Later versions may tell of other kinds. */
static void tell(void *context, int64_t kind, const char *text) {
  CHECK(context == &heard && text[0] != 0);
  if (kind <= TERAPART_FAILURE)
    heard.told[kind]++;
  if (kind == TERAPART_SUMMARY)
    snprintf(heard.summary, sizeof heard.summary, "%s", text);
}

/* Cancels a job that has begun to search under a time limit. */
static int progress(void *context, double fraction, const char *phase) {
  long cut;
  CHECK(context == &heard && fraction >= 0 && fraction <= 1 && phase != NULL);
  heard.saw_search |= sscanf(phase, "searching, best cut %ld", &cut) == 1;
  return heard.saw_search;
}

static long summary(const char *key) {
  char quoted[64];
  snprintf(quoted, sizeof quoted, "\"%s\":", key);
  const char *place = strstr(heard.summary, quoted);
  CHECK(heard.summary[0] == '{' && place != NULL);
  return atol(place + strlen(quoted));
}

static void start_job(int64_t layout) {
  SET_GUARD(job);
  memset(&job.value, 0, sizeof job.value);
  job.value.size = sizeof job.value;
  job.value.layout = layout;
  job.value.context = &heard;
  job.value.take_blocks = take_blocks;
  job.value.take_ids = take_ids;
  job.value.tell = tell;
  job.value.progress = progress;
}

#define RUN(...) run((const char *const[]){__VA_ARGS__, NULL})

static int run(const char *const *arguments) {
  memset(&heard, 0, sizeof heard);
  job.value.arguments = arguments;
  int code = terapart_run(&job.value);
  CHECK_GUARD(job);
  if (job.value.tell != NULL && code != TERAPART_CANCELLED) {
    CHECK(heard.told[TERAPART_SUMMARY] == (code == TERAPART_OK || code == TERAPART_LIMIT_NOT_MET));
    CHECK((heard.told[TERAPART_FAILURE] > 0) == (code != TERAPART_OK));
  }
  return code;
}

static int halved_the_path(void) {
  for (int vertex = 0; vertex < N; vertex++) {
    if (heard.blocks[vertex] != (heard.blocks[0] ^ (vertex >= N / 2)))
      return 0;
  }
  return heard.block_count == N;
}

/* The path as a table with each edge once */
static const struct { int32_t source; uint16_t target; double value; } table[EDGES] = {
    {0, 1, 9}, {2, 1, 9}, {2, 3, 7}, {3, 4, 9}, {5, 4, 3}};

static void start_job_on_table(void) {
  start_job(TERAPART_PAIRS);
  job.value.first = (terapart_array){&table->source, EDGES, sizeof *table, "<i4"};
  job.value.second = (terapart_array){&table->target, EDGES, sizeof *table, "<u2"};
  job.value.values = (terapart_array){&table->value, EDGES, sizeof *table, "<f8"};
}

static void pairs(void) {
  start_job_on_table();
  CHECK(RUN("-k", "2") == TERAPART_OK && halved_the_path() && summary("cut") == 1);
  CHECK(heard.id_count == 0 && heard.told[TERAPART_DETAIL] == 0);
  CHECK(RUN("-k", "2", "--edge-weights", "--contiguous", "-P", "fast") == TERAPART_OK && summary("cut") == 7);
  CHECK(RUN("-k", "2", "--weight-scale", "10") == TERAPART_OK && summary("cut") == 70);
  CHECK(RUN("-k", "2", "--verbose", "-t", "3") == TERAPART_OK && heard.told[TERAPART_DETAIL] > 0);
  CHECK(summary("threads") == 3);
  CHECK(RUN("-k", "2", "--vertices", "7") == TERAPART_OK && heard.block_count == 7);
  job.value.matrix_order = 8;
  CHECK(RUN("-k", "2") == TERAPART_OK && heard.block_count == 8);

  start_job_on_table();
  job.value.take_blocks = NULL;
  job.value.take_ids = NULL;
  job.value.tell = NULL;
  job.value.progress = NULL;
  CHECK(RUN("-k", "2", "--verbose") == TERAPART_OK);
}

static void matrix(int64_t layout) {
  start_job(layout);
  job.value.matrix_order = N;
  job.value.first = (terapart_array){offsets, N + 1, sizeof *offsets, "<i8"};
  job.value.second = (terapart_array){neighbors, 2 * EDGES, sizeof *neighbors, "<u8"};
  CHECK(RUN("-k", "2") == TERAPART_OK && halved_the_path() && summary("edges") == EDGES);
  job.value.values = (terapart_array){arc_weights, 2 * EDGES, sizeof *arc_weights, "<i8"};
  CHECK(RUN("-k", "2", "--edge-weights") == TERAPART_OK && summary("cut") == 7);
}

static void write_file(const char *name, const char *text) {
  FILE *file = fopen(name, "w");
  CHECK(file != NULL && fputs(text, file) >= 0 && fclose(file) == 0);
}

static void files(void) {
  start_job(TERAPART_NO_ARRAYS);
  write_file("numbers.edges", "10 20\n20 30\n30 40\n40 50\n50 18446744073709551615\n");
  CHECK(RUN("-k", "2", "numbers.edges") == TERAPART_OK && halved_the_path());
  CHECK(heard.numbers[0] == 10 && heard.numbers[N - 1] == UINT64_MAX && heard.names[0] == 0);

  /* The self loop gets a note. */
  write_file("names.edges", "ann bob\nbob cy\ncy cy\ncy di\ndi ed\ned flo\n");
  CHECK(RUN("names.edges", "2") == TERAPART_OK && halved_the_path() && heard.told[TERAPART_NOTE] > 0);
  CHECK(strcmp(heard.names, "annbobcydiedflo") == 0 && heard.numbers[0] == 3 && heard.numbers[2] == 8);
  CHECK(RUN("names.edges", "2", "--quiet") == TERAPART_OK && heard.told[TERAPART_NOTE] == 0);

  write_file("path.graph", "6 5\n2\n1 3\n2 4\n3 5\n4 6\n5\n");
  CHECK(RUN("-k", "2", "path.graph", "--batch-size", "2") == TERAPART_OK);
  CHECK(heard.block_count == N && heard.block_calls > 1 && heard.id_count == 0);
  CHECK(access("path.graph.part.2", F_OK) != 0);
  CHECK(RUN("-k", "2", "path.graph", "-o", "path.blocks") == TERAPART_OK && remove("path.blocks") == 0);
  CHECK(RUN("-k", "2", "--generate", "grid2d,x=6,y=1") == TERAPART_OK && halved_the_path());
}

static void failures(void) {
  start_job_on_table();
  CHECK(RUN("-k", "2", "-o", "/dev/full") == TERAPART_MACHINE_FAILED);
  CHECK(RUN("-k", "7") == TERAPART_BAD_INPUT);
  CHECK(RUN("-k", "2", "--no-such-option") == TERAPART_BAD_INPUT);
  CHECK(RUN("-k", "2", "--memory-limit", "1") == TERAPART_OUT_OF_MEMORY);
  write_file("heavy", "15\n1\n1\n1\n1\n1\n");
  CHECK(RUN("-k", "2", "--vertex-weights", "heavy") == TERAPART_LIMIT_NOT_MET && heard.block_count == N);
  job.value.first.type = "no type";
  CHECK(RUN("-k", "2") == TERAPART_BAD_INPUT);

  start_job_on_table();
  job.value.arguments = (const char *const[]){"-k", "2", NULL};
  job.value.size = 0;
  CHECK(terapart_run(&job.value) == TERAPART_BAD_INPUT && terapart_run(NULL) == TERAPART_BAD_INPUT);

  start_job(TERAPART_NO_ARRAYS);
  CHECK(RUN("-k", "8", "--generate", "ws,n=500", "--time-limit", "300") == TERAPART_CANCELLED);
  CHECK(heard.saw_search && heard.block_count == 0);
}

int main(void) {
  exports();
  new_options();
  pairs();
  matrix(TERAPART_ROWS);
  matrix(TERAPART_COLUMNS);
  files();
  failures();
  return 0;
}
