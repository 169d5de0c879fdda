/* Calls terapart_order. Prints the line of the first check that fails. */
#include <string.h>
#include <terapart.h>

typedef int64_t idx_t;
#include "grid.h"

static int64_t perm[CELLS], iperm[CELLS], again[CELLS];
static char filled[CELLS][CELLS];

static void check_counts(const terapart_order_result *result) {
  for (int cell = 0; cell < CELLS; cell++)
    for (idx_t arc = xadj[cell]; arc < xadj[cell + 1]; arc++) filled[iperm[cell]][iperm[adjncy[arc]]] = 1;
  int64_t entries = 0, operations = 0;
  for (int column = 0; column < CELLS; column++) {
    int64_t count = 1, parent = -1;
    for (int row = column + 1; row < CELLS; row++) {
      if (!filled[column][row]) continue;
      if (parent < 0) parent = row;
      filled[parent][row] = 1;
      count++;
    }
    entries += count;
    operations += count * count;
  }
  CHECK(result->factor_entries == entries && result->operations == operations);
}

static void count_summaries(void *context, int64_t kind, const char *text) {
  *(int *)context += kind == TERAPART_SUMMARY && strstr(text, "factorEntries") != NULL;
}

int main(void) {
  make_grid(0);
  terapart_graph graph = {.vertices = CELLS, .offsets = xadj, .neighbors = adjncy};
  terapart_tree_node *tree;
  terapart_order_result result;
  CHECK(terapart_order(&graph, NULL, perm, iperm, &tree, &result) == TERAPART_OK);
  for (int cell = 0; cell < CELLS; cell++) CHECK(perm[iperm[cell]] == cell);
  check_counts(&result);
  int covered = 0;
  for (int node = 0; node < result.tree_nodes; node++) {
    CHECK(tree[node].first == covered && (tree[node].parent > node) == (node < result.tree_nodes - 1));
    covered += tree[node].size;
  }
  CHECK(covered == CELLS);
  free(tree);

  int summaries = 0;
  terapart_options options;
  terapart_default_options(&options, sizeof options);
  options.threads = 3;
  options.context = &summaries;
  options.tell = count_summaries;
  CHECK(terapart_order(&graph, &options, NULL, again, NULL, NULL) == TERAPART_OK);
  CHECK(summaries == 1 && memcmp(again, iperm, sizeof iperm) == 0);

  terapart_graph pair = {2, (int64_t[]){0, 1, 2}, (int64_t[]){1, 0}, NULL, (int64_t[]){2, 3}, 1};
  CHECK(terapart_order(&pair, NULL, NULL, NULL, NULL, &result) == TERAPART_OK && result.factor_entries == 5 * 6 / 2);
  terapart_graph empty = {.offsets = xadj};
  CHECK(terapart_order(&empty, NULL, NULL, NULL, NULL, &result) == TERAPART_OK && result.factor_entries == 0);

  CHECK(terapart_order(NULL, NULL, perm, iperm, NULL, NULL) == TERAPART_BAD_INPUT);
  options.size = 1;
  CHECK(terapart_order(&graph, &options, perm, iperm, NULL, NULL) == TERAPART_BAD_INPUT);
  adjncy[0] = CELLS;
  CHECK(terapart_order(&graph, NULL, perm, iperm, &tree, &result) == TERAPART_BAD_INPUT);
  CHECK(tree == NULL && strstr(result.message, "900") != NULL);
  return 0;
}
