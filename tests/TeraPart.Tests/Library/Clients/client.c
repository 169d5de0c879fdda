/* Calls libterapart as a C program would. Prints the line of the first check that fails. */
#include <stdio.h>
#include <string.h>
#include "terapart.h"

#define CHECK(condition) if (!(condition)) { printf("line %d\n", __LINE__); return 1; }

int METIS_SetDefaultOptions(int32_t *options);
int METIS_PartGraphKway(int32_t *, int32_t *, const int32_t *, const int32_t *, const int32_t *, const int32_t *, const int32_t *, int32_t *, const float *, const float *, int32_t *, int32_t *, int32_t *);

/* A path of six. Constant arrays lie in read-only memory, so a write to them would crash. */
static const int64_t offsets[] = {0, 1, 3, 5, 7, 9, 10}, neighbors[] = {1, 2, 0, 3, 1, 4, 2, 5, 3, 4}, oneWay[] = {1, 2, 0, 3, 1, 4, 2, 5, 3, 0};
static const int64_t heavyEdges[] = {1LL << 40, 1LL << 40, 1LL << 40, 1LL << 40, 1LL << 40, 1LL << 40, 1LL << 40, 1LL << 40, 1LL << 40, 1LL << 40}, heavyVertex[] = {9, 1, 1, 1, 1, 1};
static const int32_t xadj[] = {1, 2, 4, 6, 8, 10, 11}, adjncy[] = {2, 1, 3, 2, 4, 3, 5, 4, 6, 5};

static int own_api(void) {
  terapart_graph graph = {6, offsets, neighbors, heavyEdges, NULL, 0};
  terapart_options options;
  terapart_result result;
  int64_t blocks[6];
  const double shares[] = {1, 2};
  terapart_default_options(&options, sizeof options);
  options.shares = shares;
  CHECK(terapart_partition(&graph, 2, &options, blocks, &result) == TERAPART_OK && result.cut == 1LL << 40);
  CHECK(blocks[0] + blocks[1] + blocks[2] + blocks[3] + blocks[4] + blocks[5] == 4);
  CHECK(terapart_partition(&graph, 7, NULL, blocks, &result) == TERAPART_BAD_INPUT && strstr(result.message, "no block may be empty"));
  CHECK(terapart_partition(NULL, 2, NULL, blocks, NULL) == TERAPART_BAD_INPUT);
  graph.vertex_weights = heavyVertex;
  CHECK(terapart_partition(&graph, 2, NULL, blocks, &result) == TERAPART_LIMIT_NOT_MET && strstr(result.message, "weighs 9"));
  graph.neighbors = oneWay;
  CHECK(terapart_partition(&graph, 2, NULL, blocks, &result) == TERAPART_BAD_INPUT && strstr(result.message, "does not list"));
  return 0;
}

static int floors_and_pins(void) {
  static const int64_t lightEnd[] = {1, 5, 1, 5, 5, 5, 5, 5, 5, 5}, pins[] = {-1, -1, -1, -1, -1, 1}, crowded[] = {0, 0, 0, 0, 0, 0};
  terapart_graph graph = {6, offsets, neighbors, lightEnd, NULL, 0};
  terapart_options options;
  terapart_result result;
  int64_t blocks[6];
  terapart_default_options(&options, sizeof options);
  options.epsilon = 0.9;
  options.fixed = pins;
  CHECK(terapart_partition(&graph, 2, &options, blocks, &result) == TERAPART_OK && result.cut == 1 && blocks[5] == 1);
  options.min_epsilon = 0;
  CHECK(terapart_partition(&graph, 2, &options, blocks, &result) == TERAPART_OK && blocks[2] == 0 && blocks[3] == 1);
  options.fixed = crowded;
  CHECK(terapart_partition(&graph, 2, &options, blocks, &result) == TERAPART_LIMIT_NOT_MET && strstr(result.message, "block 0"));
  return 0;
}

static void keep_summary(void *context, int64_t kind, const char *text) {
  if (kind == TERAPART_SUMMARY)
    snprintf(context, 4096, "%s", text);
}

static int placing(void) {
  terapart_graph graph = {6, offsets, neighbors, NULL, NULL, 0};
  terapart_options options;
  terapart_result result;
  int64_t blocks[] = {1, -1, 1, 0, 7, 0}, machine[] = {2, 3};
  double distances[] = {5, 2};
  char summary[4096] = "";
  terapart_default_options(&options, sizeof options);
  options.context = summary;
  options.tell = keep_summary;
  options.from = blocks;
  options.max_moved = 0.2;
  CHECK(terapart_partition(&graph, 2, &options, blocks, &result) == TERAPART_OK && blocks[1] == 1 && blocks[4] == 0);
  CHECK(strstr(summary, "\"moved\":1,") && strstr(summary, "\"newVertices\":1,"));
  options.from = NULL;
  options.max_moved = -1;
  options.levels = 2;
  options.machine = machine;
  options.distances = distances;
  CHECK(terapart_partition(&graph, 6, &options, blocks, &result) == TERAPART_OK && strstr(summary, "\"levelCuts\":[1,4]"));
  CHECK(terapart_partition(&graph, 4, &options, blocks, &result) == TERAPART_BAD_INPUT && strstr(result.message, "has 6 blocks"));
  return 0;
}

static int refining_in_place(void) {
  terapart_graph graph = {6, offsets, neighbors, NULL, NULL, 0};
  terapart_options options;
  terapart_result result;
  int64_t blocks[] = {1, 1, 0, 1, 0, 0};
  char summary[4096] = "";
  terapart_default_options(&options, sizeof options);
  options.refine = blocks;
  options.objective = TERAPART_MAX_CUT;
  options.context = summary;
  options.tell = keep_summary;
  CHECK(terapart_partition(&graph, 2, &options, blocks, &result) == TERAPART_OK && result.cut == 1 && blocks[0] == 1);
  CHECK(strstr(summary, "\"maxBlockCut\":1,") && strstr(summary, "\"heaviestBlock\":3,"));
  /* A search may end with the mirror image, which is as good. */
  options.time_limit = 0.05;
  CHECK(terapart_partition(&graph, 2, &options, blocks, &result) == TERAPART_OK && result.cut == 1);
  options.deterministic = 1;
  CHECK(terapart_partition(&graph, 2, &options, blocks, &result) == TERAPART_BAD_INPUT && strstr(result.message, "--time-limit"));
  options.time_limit = 0;
  blocks[4] = 2;
  CHECK(terapart_partition(&graph, 2, &options, blocks, &result) == TERAPART_BAD_INPUT && strstr(result.message, "refine, row 4"));
  return 0;
}

static int metis_api(void) {
  int32_t n = 6, ncon = 1, k = 2, options[40], cut, part[6];
  const float shares[] = {1 / 3.f, 2 / 3.f};
  CHECK(METIS_SetDefaultOptions(options) == 1 && options[39] == -1);
  CHECK(METIS_PartGraphKway(&n, &ncon, xadj, adjncy, NULL, NULL, NULL, &k, NULL, NULL, options, &cut, part) == -2);
  options[17] = 1; /* numbering from 1 */
  CHECK(METIS_PartGraphKway(&n, &ncon, xadj, adjncy, NULL, NULL, NULL, &k, shares, NULL, options, &cut, part) == 1 && cut == 1);
  CHECK(part[0] + part[1] + part[2] + part[3] + part[4] + part[5] == 10);
  return 0;
}

/* Whichever function comes first has to start the runtime. */
static int first_call(int which) {
  int32_t n = 6, ncon = 1, k = 2, cut, part[6];
  CHECK(which != 1 || terapart_partition(NULL, 2, NULL, NULL, NULL) == TERAPART_BAD_INPUT);
  CHECK(which != 2 || METIS_PartGraphKway(&n, &ncon, xadj, adjncy, NULL, NULL, NULL, &k, NULL, NULL, NULL, &cut, part) == -2);
  return 0;
}

int main(int argc, char **argv) { return first_call(argc - 1) || own_api() || floors_and_pins() || refining_in_place() || placing() || metis_api(); }
