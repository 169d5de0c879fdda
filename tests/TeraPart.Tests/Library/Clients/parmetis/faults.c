/* Spoils the arguments of the last rank, one way after another. Every call must fail on all ranks, or cope. */
#include "spread_grid.h"

typedef struct {
  idx_t k, ncon, wgtflag, cut;
  real_t ubvec[WEIGHTS];
} request;

static int partition(grid *g, request *r) {
  return ParMETIS_V3_PartKway(g->dist, g->xadj, g->adjncy, g->vwgt, g->adjwgt, &r->wgtflag, &g->base, &r->ncon, &r->k,
                              NULL, r->ubvec, NULL, &r->cut, g->part, &g->comm);
}

static const request sound = {.k = 4, .ncon = WEIGHTS, .wgtflag = 3, .ubvec = {1.1, 1.1}};

#define REFUSES(spoiling)                                  \
  {                                                        \
    grid g = make_grid(MPI_COMM_WORLD, 12, EVENLY, 0);     \
    request r = sound;                                     \
    if (g.rank == g.ranks - 1)                             \
      spoiling;                                            \
    CHECK(partition(&g, &r) == METIS_ERROR);               \
    MPI_Barrier(MPI_COMM_WORLD);                           \
  }

/* Every vertex lists itself, and each of its neighbours twice. */
static void takes_loops_and_repeats(void) {
  grid g = make_grid(MPI_COMM_WORLD, 12, EVENLY, 0);
  idx_t *xadj = new_array(g.own + 1, sizeof(idx_t)), *adjncy = new_array(9 * g.own, sizeof(idx_t)), arcs = 0;
  for (int vertex = 0; vertex < g.own; xadj[++vertex] = arcs) {
    adjncy[arcs++] = g.first + vertex;
    for (idx_t arc = 2 * g.xadj[vertex]; arc < 2 * g.xadj[vertex + 1]; arc++)
      adjncy[arcs++] = g.adjncy[arc / 2];
  }
  g.xadj = xadj;
  g.adjncy = adjncy;
  request r = sound;
  r.wgtflag = 0;
  CHECK(partition(&g, &r) == METIS_OK && r.cut == 2 * cut_of(&g, by_place(&g, g.part), 0));
}

static void takes_few_vertices(int side) {
  grid g = make_grid(MPI_COMM_WORLD, side, EVENLY, 0);
  request r = {.k = 5, .ncon = 1, .ubvec = {1.05}};
  CHECK(partition(&g, &r) == METIS_OK && r.cut == 2 * side * (side - 1));
}

int main(void) {
  grid nothing = {.comm = MPI_COMM_WORLD};
  request early = sound;
  if (getenv("BEFORE_MPI") != NULL)
    return partition(&nothing, &early) != METIS_ERROR;
  MPI_Init(NULL, NULL);
  REFUSES(g.adjncy[0] = 144);
  REFUSES(g.adjncy[1] = -1);
  REFUSES(g.xadj[g.own]--);
  REFUSES(g.adjwgt[0] += 100);
  REFUSES(g.xadj[2] = 0);
  REFUSES(g.vwgt[3] = -5);
  REFUSES(g.adjwgt = NULL);
  REFUSES(g.part = NULL);
  REFUSES(g.dist[1]++);
  REFUSES(r.k++);
  REFUSES(r.wgtflag = 1);
  REFUSES(r.ubvec[1] = 1.5);
  takes_loops_and_repeats();
  takes_few_vertices(0);
  takes_few_vertices(2);
  MPI_Finalize();
  return 0;
}
