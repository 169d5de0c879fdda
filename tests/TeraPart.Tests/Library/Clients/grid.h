/* A square grid, as a graph and as a mesh of quadrangles. Define idx_t before including this. */
#include "check.h"

#ifndef SIDE
#define SIDE 30
#endif

enum { CELLS = SIDE * SIDE, CORNERS = (SIDE + 1) * (SIDE + 1) };

static idx_t xadj[CELLS + 1], adjncy[4 * CELLS], eptr[CELLS + 1], eind[4 * CELLS];

static void make_grid(int first) {
  int arcs = 0;
  for (int cell = 0; cell < CELLS; cell++) {
    int x = cell % SIDE, y = cell / SIDE, corner = cell + y + first;
    xadj[cell] = arcs + first;
    if (y > 0) adjncy[arcs++] = cell - SIDE + first;
    if (x > 0) adjncy[arcs++] = cell - 1 + first;
    if (x < SIDE - 1) adjncy[arcs++] = cell + 1 + first;
    if (y < SIDE - 1) adjncy[arcs++] = cell + SIDE + first;
    eptr[cell] = 4 * cell + first;
    int corners[] = {corner, corner + 1, corner + SIDE + 2, corner + SIDE + 1};
    for (int i = 0; i < 4; i++) eind[4 * cell + i] = corners[i];
  }
  xadj[CELLS] = arcs + first;
  eptr[CELLS] = 4 * CELLS + first;
}

static inline int size_of(const idx_t *part, int count, int block) {
  int size = 0;
  for (int i = 0; i < count; i++) size += part[i] == block;
  return size;
}

static inline int cut_of(const idx_t *starts, const idx_t *neighbors, int count, const idx_t *part) {
  int first = starts[0], arcs = 0;
  for (int vertex = 0; vertex < count; vertex++)
    for (idx_t arc = starts[vertex]; arc < starts[vertex + 1]; arc++)
      arcs += part[vertex] != part[neighbors[arc - first] - first];
  return arcs / 2;
}
