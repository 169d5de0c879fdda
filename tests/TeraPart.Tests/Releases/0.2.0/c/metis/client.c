/* Makes every METIS call of 0.2.0 with the version and widths of the metis.h beside it. */
#include <metis.h>
#include <stdio.h>
#include <stdlib.h>

#define CHECK(condition) check(condition, __LINE__, #condition)

static void check(int holds, int line, const char *condition) {
  if (holds)
    return;
  fprintf(stderr, "metis/client.c:%d: %s\n", line, condition);
  exit(1);
}

static idx_t options[METIS_NOPTIONS + 1], one = 1, two = 2, objval;

static void default_options(void) {
  options[METIS_NOPTIONS] = 42;
  CHECK(METIS_SetDefaultOptions(options) == METIS_OK && options[METIS_NOPTIONS] == 42);
  for (int i = 0; i < METIS_NOPTIONS; i++)
    CHECK(options[i] == -1);
}

/* A path that is numbered from 1, and whose lightest edge is its last */
static void graph(metis_for_graphs *partition) {
  idx_t n = 6, xadj[] = {1, 2, 4, 6, 8, 10, 11}, adjncy[] = {2, 1, 3, 2, 4, 3, 5, 4, 6, 5}, part[6];
  idx_t vwgt[] = {2, 2, 1, 1, 1, 1}, adjwgt[] = {9, 9, 7, 7, 9, 9, 9, 9, 3, 3};
  real_t tpwgts[] = {0.875, 0.125}, ubvec[] = {1.75};
#define BISECT(tpwgts, ubvec) \
  partition(&n, &one, xadj, adjncy, vwgt, NULL, adjwgt, &two, tpwgts, ubvec, options, &objval, part)

  default_options();
  CHECK(BISECT(NULL, NULL) == METIS_ERROR_INPUT);
  options[METIS_OPTION_NUMBERING] = 1;
  CHECK(BISECT(NULL, NULL) == METIS_OK && objval == 7 && part[0] + part[5] == 3);
  CHECK(BISECT(tpwgts, NULL) == METIS_OK && objval == 3 && part[5] == 2);
  CHECK(BISECT(NULL, ubvec) == METIS_OK && objval == 3);
  options[METIS_OPTION_UFACTOR] = 750;
  CHECK(BISECT(NULL, NULL) == METIS_OK && objval == 3);
}

/* A self loop is ignored, and an edge counts as often as it is listed. */
static void repeats(void) {
  idx_t xadj[] = {0, 3, 5}, adjncy[] = {0, 1, 1, 0, 0}, part[2];
  int code = METIS_PartGraphKway(&two, &one, xadj, adjncy, NULL, NULL, NULL, &two, NULL, NULL, NULL, &objval, part);
  CHECK(code == METIS_OK && objval == 2);
}

/* A strip of four triangles */
static idx_t ne = 4, nn = 6, eptr[] = {0, 3, 6, 9, 12}, eind[] = {0, 1, 3, 1, 4, 3, 1, 2, 4, 2, 5, 4};

static int count_of(idx_t wanted, const idx_t *parts, idx_t count) {
  int found = 0;
  for (int i = 0; i < count; i++)
    found += parts[i] == wanted;
  return found;
}

static void mesh(void) {
  idx_t epart[4], npart[6], vwgt[] = {3, 1, 1, 1}, vsize[] = {5, 5, 5, 5};
  real_t tpwgts[] = {0.75, 0.25}, node_tpwgts[] = {5 / 6., 1 / 6.};
#define DUAL(vwgt, vsize, tpwgts) \
  METIS_PartMeshDual(&ne, &nn, eptr, eind, vwgt, vsize, &two, &two, tpwgts, options, &objval, epart, npart)
#define NODAL(tpwgts) \
  METIS_PartMeshNodal(&ne, &nn, eptr, eind, NULL, NULL, &two, tpwgts, options, &objval, epart, npart)

  default_options();
  CHECK(DUAL(NULL, NULL, NULL) == METIS_OK && objval == 1 && epart[0] == epart[1] && epart[2] + epart[0] == 1);
  CHECK(npart[0] == epart[0] && npart[5] == epart[3]);
  CHECK(DUAL(vwgt, NULL, NULL) == METIS_OK && count_of(epart[0], epart, ne) == 1);
  CHECK(DUAL(NULL, NULL, tpwgts) == METIS_OK && count_of(0, epart, ne) == 3);

  CHECK(NODAL(NULL) == METIS_OK && objval == 3 && count_of(0, npart, nn) == 3);
  CHECK(count_of(0, epart, ne) + count_of(1, epart, ne) == ne);
  CHECK(NODAL(node_tpwgts) == METIS_OK && count_of(0, npart, nn) == 5);

  options[METIS_OPTION_OBJTYPE] = 1;
  CHECK(DUAL(NULL, vsize, NULL) == METIS_OK && objval == 10);
}

/* Bit v of a row says that v is a neighbour, so their order does not matter. */
static void check_and_free(idx_t *xadj, idx_t *adjncy, idx_t count, const int *rows) {
  CHECK(xadj[0] == 0);
  for (int vertex = 0; vertex < count; vertex++) {
    int row = 0;
    for (idx_t arc = xadj[vertex]; arc < xadj[vertex + 1]; arc++)
      row += 1 << adjncy[arc];
    CHECK(row == rows[vertex]);
  }
  CHECK(METIS_Free(xadj) == METIS_OK && METIS_Free(adjncy) == METIS_OK);
}

static void graphs_of_the_mesh(void) {
  idx_t numflag = 0, *xadj, *adjncy;
  CHECK(METIS_MeshToDual(&ne, &nn, eptr, eind, &two, &numflag, &xadj, &adjncy) == METIS_OK);
  check_and_free(xadj, adjncy, ne, (const int[]){0b0010, 0b0101, 0b1010, 0b0100});
  CHECK(METIS_MeshToNodal(&ne, &nn, eptr, eind, &numflag, &xadj, &adjncy) == METIS_OK);
  check_and_free(xadj, adjncy, nn, (const int[]){0b001010, 0b011101, 0b110010, 0b010011, 0b101110, 0b010100});
}

int main(void) {
  graph(METIS_PartGraphKway);
  graph(METIS_PartGraphRecursive);
  repeats();
  mesh();
  graphs_of_the_mesh();
  return 0;
}
