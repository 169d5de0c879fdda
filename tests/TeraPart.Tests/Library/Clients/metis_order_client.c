/* Calls METIS's functions for orders and separators, through whichever metis.h it finds. Prints the line of the first
 * check that fails. With an argument it keeps to the grid, on which METIS itself passes too. */
#include <metis.h>
#include <string.h>

#include "grid.h"

enum { MOST_VERTICES = 20000, MOST_LEAVES = 100, BETWEEN = 2 };

static idx_t n, starts[MOST_VERTICES + 1], neighbors[8 * MOST_VERTICES], weights[MOST_VERTICES];
static idx_t options[METIS_NOPTIONS], perm[MOST_VERTICES], iperm[MOST_VERTICES], sides[MOST_VERTICES];
static idx_t sizes[2 * MOST_LEAVES], node_at[MOST_VERTICES];

#define FOR_ARCS(vertex, arc) \
  for (idx_t vertex = 0; vertex < n; vertex++) for (idx_t arc = starts[vertex]; arc < starts[vertex + 1]; arc++)

/* Joins vertices whose numbers differ by at most reach, within each group of so many. */
static void make_bands(int vertices, int group, int reach) {
  n = vertices;
  for (int vertex = 0, arcs = 0; vertex < n; starts[++vertex] = arcs)
    for (int other = vertex < reach ? 0 : vertex - reach; other < n && other <= vertex + reach; other++)
      if (other != vertex && other / group == vertex / group) neighbors[arcs++] = other;
}

static void take_grid(int first) {
  make_grid(first);
  n = CELLS;
  memcpy(starts, xadj, sizeof xadj);
  memcpy(neighbors, adjncy, sizeof adjncy);
}

static void check_inverse(int first) {
  for (idx_t vertex = 0; vertex < n; vertex++)
    CHECK(iperm[vertex] >= first && iperm[vertex] < n + first && perm[iperm[vertex] - first] == vertex + first);
}

static void orders(int first) {
  METIS_SetDefaultOptions(options);
  options[METIS_OPTION_NUMBERING] = first;
  options[METIS_OPTION_OBJTYPE] = METIS_OBJTYPE_NODE;
  for (int is_weighted = 0; is_weighted <= 1; is_weighted++) {
    memset(iperm, -1, sizeof iperm);
    CHECK(METIS_NodeND(&n, starts, neighbors, is_weighted ? weights : NULL, options, perm, iperm) == METIS_OK);
    check_inverse(first);
  }
}

/* Counted from the end of sizes, node i has the children 2i + 2 and then 2i + 1. Returns the next position. */
static idx_t lay_out(int node, int leaves, idx_t position) {
  if (node < leaves - 1) position = lay_out(2 * node + 1, leaves, lay_out(2 * node + 2, leaves, position));
  idx_t left = sizes[2 * leaves - 2 - node];
  for (; left > 0 && position < n; left -= weights[perm[position++]]) node_at[position] = node;
  CHECK(left == 0);
  return position;
}

static void tree(int leaves) {
  sizes[2 * leaves - 1] = -7;
  CHECK(METIS_NodeNDP(n, starts, neighbors, weights, leaves, NULL, perm, iperm, sizes) == METIS_OK);
  check_inverse(0);
  CHECK(lay_out(0, leaves, 0) == n && sizes[2 * leaves - 1] == -7);
  FOR_ARCS(vertex, arc) {
    idx_t above = node_at[iperm[vertex]], below = node_at[iperm[neighbors[arc]]];
    if (above > below) continue;
    while (below > above) below = (below - 1) / 2;
    CHECK(below == above);
  }
}

static idx_t weight_on(int side) {
  idx_t sum = 0;
  for (idx_t vertex = 0; vertex < n; vertex++) sum += sides[vertex] == side ? weights[vertex] : 0;
  return sum;
}

static void check_sides(void) {
  CHECK(size_of(sides, n, 0) + size_of(sides, n, 1) + size_of(sides, n, BETWEEN) == n);
  FOR_ARCS(vertex, arc) CHECK(sides[vertex] + sides[neighbors[arc]] != 1);
}

/* Returns its weight. */
static idx_t separator(int ufactor) {
  idx_t between = -1;
  METIS_SetDefaultOptions(options);
  options[METIS_OPTION_UFACTOR] = ufactor;
  CHECK(METIS_ComputeVertexSeparator(&n, starts, neighbors, weights, options, &between, sides) == METIS_OK);
  check_sides();
  CHECK(between == weight_on(BETWEEN));
  double most = (1 + (ufactor < 0 ? 200 : ufactor) / 1000.0) / 2 * (weight_on(0) + weight_on(1) + between);
  CHECK(n < 10 || (weight_on(0) <= most && weight_on(1) <= most));
  return between;
}

/* Three columns of the grid are its separator at first. Returns how many vertices it has in the end. */
static int refine(int marker) {
  static idx_t before[CELLS], markers[CELLS];
  for (int cell = 0; cell < CELLS; cell++) {
    before[cell] = sides[cell] = cell % SIDE < 14 ? 0 : cell % SIDE < 17 ? BETWEEN : 1;
    markers[cell] = marker;
  }
  CHECK(METIS_NodeRefine(n, starts, weights, neighbors, sides, markers, 1.2) == METIS_OK);
  check_sides();
  for (int cell = 0; cell < CELLS && marker >= 0; cell++)
    CHECK(sides[cell] == before[cell] || sides[cell] == BETWEEN || sides[cell] == marker);
  return size_of(sides, n, BETWEEN);
}

static void grid(void) {
  take_grid(1);
  orders(1);
  take_grid(0);
  orders(0);
  for (int leaves = 2; leaves <= 9; leaves++) {
    tree(leaves);
    CHECK(size_of(sizes, 2 * leaves - 1, 0) == 0);
  }
  CHECK(size_of(sides, n, BETWEEN) == 0 && separator(-1) > 0 && size_of(sides, n, BETWEEN) < 2 * SIDE);
  CHECK(refine(-1) < 2 * SIDE && refine(0) <= 3 * SIDE && refine(1) <= 3 * SIDE && refine(BETWEEN) == 3 * SIDE);
}

static void odd_graphs(void) {
  int shapes[][3] = {{0, 1, 0}, {1, 1, 0}, {2, 2, 1}, {3, 3, 1}, {700, 1, 0}, {60, 60, 60}, {350, 350, 350},
                     {900, 9, 9}, {1500, 500, 2}, {MOST_VERTICES, MOST_VERTICES, 3}};
  for (size_t shape = 0; shape < sizeof shapes / sizeof *shapes; shape++) {
    make_bands(shapes[shape][0], shapes[shape][1], shapes[shape][2]);
    orders(0);
    tree(1);
    tree(6);
    tree(MOST_LEAVES);
    separator(-1);
    separator(30);
  }

  /* Of two cliques, the larger one fits on a side only if that may hold 70%. */
  make_bands(100, 66, 66);
  CHECK(separator(-1) > 0 && separator(400) == 0);
}

static void faults(void) {
  idx_t between, below_zero = -1;
  take_grid(0);
  CHECK(METIS_NodeND(&n, starts, neighbors, NULL, NULL, NULL, iperm) == METIS_ERROR_INPUT);
  CHECK(METIS_NodeND(&below_zero, starts, neighbors, NULL, NULL, perm, iperm) == METIS_ERROR_INPUT);
  CHECK(METIS_NodeNDP(n, starts, neighbors, NULL, 0, NULL, perm, iperm, sizes) == METIS_ERROR_INPUT);
  CHECK(METIS_ComputeVertexSeparator(&n, starts, neighbors, NULL, NULL, NULL, sides) == METIS_ERROR_INPUT);
  for (int cell = 0; cell < CELLS; cell++) sides[cell] = cell % 2;
  CHECK(METIS_NodeRefine(n, starts, weights, neighbors, sides, perm, 1.2) == METIS_ERROR_INPUT);
  neighbors[0] = 5; /* an edge with only one end */
  CHECK(METIS_NodeND(&n, starts, neighbors, NULL, NULL, perm, iperm) == METIS_ERROR_INPUT);
  CHECK(METIS_ComputeVertexSeparator(&n, starts, neighbors, NULL, NULL, &between, sides) == METIS_ERROR_INPUT);

  /* A diagonal and repeats are no faults, and nor is a weight of 0. */
  idx_t path_starts[] = {0, 3, 7, 8}, path_neighbors[] = {0, 1, 1, 0, 0, 1, 2, 1}, light[] = {1, 0, 1};
  n = 3;
  CHECK(METIS_NodeND(&n, path_starts, path_neighbors, light, NULL, perm, iperm) == METIS_OK);
  check_inverse(0);
  CHECK(METIS_ComputeVertexSeparator(&n, path_starts, path_neighbors, light, NULL, &between, sides) == METIS_OK);
  CHECK(between == 0 && sides[1] == BETWEEN);
}

int main(int count, char **arguments) {
  (void)arguments;
  for (int vertex = 0; vertex < MOST_VERTICES; vertex++) weights[vertex] = 2 + vertex % 3;
  grid();
  if (count > 1) return 0;
  odd_graphs();
  faults();
  return 0;
}
