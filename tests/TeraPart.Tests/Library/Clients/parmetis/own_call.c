/* terapart_partition_mpi, with arrays of several types, and an empty first rank that gives none. */
#include <terapart.h>

#include "spread_grid.h"

static terapart_array array(const void *data, int64_t count, int64_t stride, const char *type) {
  return (terapart_array){data, count, stride, count == 0 ? NULL : type};
}

int main(void) {
  enum { SIDE = 200, K = 8 };
  MPI_Init(NULL, NULL);
  grid g = make_grid(MPI_COMM_WORLD, SIDE, FIRST_IS_EMPTY, 0);
  int arcs = g.xadj[g.own];
  uint16_t *neighbors = new_array(arcs, sizeof *neighbors);
  int64_t *blocks = new_array(g.own, sizeof *blocks), *pins = new_array(g.own, sizeof *pins);
  for (int arc = 0; arc < arcs; arc++)
    neighbors[arc] = g.adjncy[arc];
  for (int vertex = 0; vertex < g.own; vertex++)
    pins[vertex] = g.place_of[g.first + vertex] < SIDE ? 5 : -1;
  terapart_local_graph graph = {
      .size = sizeof graph,
      .offsets = array(g.xadj, g.own == 0 ? 0 : g.own + 1, sizeof(idx_t), "<i4"),
      .neighbors = array(neighbors, arcs, sizeof *neighbors, "<u2"),
      .edge_weights = array(g.adjwgt, arcs, sizeof(idx_t), "<i1"),
      .vertex_weights = array(g.vwgt, g.own, WEIGHTS * sizeof(idx_t), "<i4")};
  terapart_options options;
  terapart_result result;
  terapart_default_options(&options, sizeof options);
  options.fixed = pins;
  options.edge_epsilon = 0.1;
  options.threads = 16;
  CHECK(terapart_partition_mpi(&g.comm, &graph, K, &options, blocks, &result) == TERAPART_OK);
  for (int vertex = 0; vertex < g.own; vertex++)
    g.part[vertex] = blocks[vertex];
  int *first = by_place(&g, g.part);
  check_balance(&g, first, K, 0, NULL, 0, 1.03);
  CHECK(result.cut == cut_of(&g, first, 1) && result.cut < 20 * SIDE);
  for (int place = 0; place < SIDE; place++)
    CHECK(first[place] == 5);

  /* Nothing has changed, so next to nothing moves. */
  terapart_default_options(&options, sizeof options);
  options.from = blocks;
  CHECK(terapart_partition_mpi(&g.comm, &graph, K, &options, blocks, &result) == TERAPART_OK);
  for (int vertex = 0; vertex < g.own; vertex++)
    g.part[vertex] = blocks[vertex];
  int *second = by_place(&g, g.part), moved = 0;
  for (int place = 0; place < g.count; place++)
    moved += first[place] != second[place];
  CHECK(moved <= g.count / 100);

  /* Every rank hears what is wrong on one. */
  options.seed = g.rank == 1;
  CHECK(terapart_partition_mpi(&g.comm, &graph, K, &options, blocks, &result) == TERAPART_BAD_INPUT);
  CHECK(strcmp(result.message, "seed differs between ranks 0 and 1") == 0);
  options.seed = 0;
  options.contiguous = 1;
  CHECK(terapart_partition_mpi(&g.comm, &graph, K, &options, blocks, &result) == TERAPART_BAD_INPUT);
  CHECK(strstr(result.message, "--contiguous") != NULL);
  graph.edge_weights.count -= g.rank == 1;
  CHECK(terapart_partition_mpi(&g.comm, &graph, K, NULL, blocks, &result) == TERAPART_BAD_INPUT);
  CHECK(strstr(result.message, "rank 1 gives") != NULL);
  MPI_Comm null = MPI_COMM_NULL;
  CHECK(terapart_partition_mpi(&null, &graph, K, NULL, blocks, &result) == TERAPART_BAD_INPUT);
  MPI_Finalize();
  return 0;
}
