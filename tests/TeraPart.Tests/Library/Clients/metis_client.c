/* Calls all of METIS's functions, through whichever metis.h it finds. Prints the line of the first check that fails.
 * With an argument, calls that pass reals must be refused. */
#include <metis.h>
#include <string.h>

#include "grid.h"

enum { OK = 1, BAD_INPUT = -2 };

static idx_t n = CELLS, nn = CORNERS, ncon = 1, k = 3, options[40], cut, part[CORNERS + 1], node_part[CORNERS + 1];

static int kway(real_t *shares, real_t *ratios) {
  return METIS_PartGraphKway(&n, &ncon, xadj, adjncy, NULL, NULL, NULL, &k, shares, ratios, options, &cut, part);
}

static void start(int first) {
  make_grid(first);
  CHECK(METIS_SetDefaultOptions(options) == OK);
  if (first == 1) options[METIS_OPTION_NUMBERING] = 1;
}

static void balance_and_numbering(void) {
  for (int first = 0; first <= 1; first++) {
    for (int ufactor = 1; ufactor <= 2; ufactor++) {
      start(first);
      options[METIS_OPTION_UFACTOR] = ufactor;
      CHECK(kway(NULL, NULL) == OK && cut == cut_of(xadj, adjncy, CELLS, part));
      for (int block = first; block < first + k; block++) CHECK(size_of(part, CELLS, block) == CELLS / k);
    }
  }
}

/* Halving a star cuts off its leaves, unless blocks must be connected. */
static void contiguity(void) {
  idx_t vertices = 6, two = 2, starts[] = {0, 5, 6, 7, 8, 9, 10}, neighbors[] = {1, 2, 3, 4, 5, 0, 0, 0, 0, 0};
  for (int contig = 0; contig <= 1; contig++) {
    start(0);
    options[METIS_OPTION_CONTIG] = contig;
    CHECK(METIS_PartGraphKway(&vertices, &ncon, starts, neighbors, NULL, NULL, NULL, &two, NULL, NULL, options, &cut,
                              part) == OK);
    CHECK(cut == (contig ? 1 : 3));
  }
}

static void reals(int expected) {
  _Alignas(8) real_t shares[][4] = {{1 / 3., 1 / 3., 1 / 3.}, {0.5, 0.3, 0.2}, {0.1, 0.7, 0.2}};
  _Alignas(8) real_t ratios[][2] = {{1.001}, {1.03}, {1.05}, {1.5}};
  start(0);
  for (int i = 0; i < 3; i++) {
    CHECK(kway(shares[i], NULL) == expected);
    for (int block = 0; block < k && expected == OK; block++)
      CHECK(size_of(part, CELLS, block) <= 1.031 * shares[i][block] * CELLS);
  }
  for (int i = 0; i < 4; i++) {
    CHECK(kway(NULL, ratios[i]) == expected);
    for (int block = 0; block < k && expected == OK; block++)
      CHECK(size_of(part, CELLS, block) <= ratios[i][0] * CELLS / k + 0.01);
  }
}

/* A path of four, whose middle edge is there three times, so that METIS would cut the other two. */
static void loops_and_repeats(void) {
  idx_t vertices = 4, two = 2, starts[] = {0, 2, 6, 11, 12}, neighbors[] = {0, 1, 2, 0, 2, 2, 1, 1, 2, 3, 1, 2};
  start(0);
#define HALVE METIS_PartGraphRecursive(&vertices, &ncon, starts, neighbors, NULL, NULL, NULL, &two, NULL, NULL, options, &cut, part)
  CHECK(HALVE == OK && cut == 2 && part[1] == part[2]);
  neighbors[5] = 1; /* now it is there twice at one end, and three times at the other */
  CHECK(HALVE == OK && cut == 1);
  neighbors[1] = 3; /* and now there are edges with only one end */
  CHECK(HALVE == BAD_INPUT);
}

static void meshes(int first) {
  idx_t common = 2, numflag = first, *starts, *neighbors, with_unused = CORNERS + 1;
  start(first);
  CHECK(METIS_MeshToDual(&n, &nn, eptr, eind, &common, &numflag, &starts, &neighbors) == OK);
  CHECK(memcmp(starts, xadj, sizeof xadj) == 0 && memcmp(neighbors, adjncy, (xadj[n] - first) * sizeof(idx_t)) == 0);
  CHECK(METIS_Free(starts) == OK && METIS_Free(neighbors) == OK);

  CHECK(METIS_PartMeshDual(&n, &with_unused, eptr, eind, NULL, NULL, &common, &k, NULL, options, &cut, part, node_part) == OK);
  CHECK(cut == cut_of(xadj, adjncy, CELLS, part) && size_of(part, CELLS, first) <= 309);
  CHECK(node_part[0] == part[0] && node_part[CORNERS - 1] == part[CELLS - 1] && node_part[CORNERS] == first - 2);

  CHECK(METIS_MeshToNodal(&n, &nn, eptr, eind, &numflag, &starts, &neighbors) == OK);
  CHECK(starts[nn] - first == 2 * (2 * SIDE * (SIDE + 1) + 2 * CELLS));
  static idx_t weights[CORNERS];
  for (int node = 0; node < CORNERS; node++) weights[node] = node < 90 ? 100 : 0;
  CHECK(METIS_PartMeshNodal(&n, &nn, eptr, eind, weights, NULL, &k, NULL, options, &cut, part, node_part) == OK);
  CHECK(cut == cut_of(starts, neighbors, CORNERS, node_part) && size_of(node_part, 90, first) == 30);
  free(starts);
  free(neighbors);

  eind[7] = CORNERS + first;
  CHECK(METIS_MeshToNodal(&n, &nn, eptr, eind, &numflag, &starts, &neighbors) == BAD_INPUT);
}

int main(int count, char **arguments) {
  (void)arguments;
  balance_and_numbering();
  contiguity();
  reals(count > 1 ? BAD_INPUT : OK);
  loops_and_repeats();
  meshes(0);
  meshes(1);
  return 0;
}
