/* A square grid whose vertices are spread over the ranks in shuffled order, and plain checks of its partitions. */
#include <parmetis.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#define CHECK(condition)                            \
  if (!(condition)) {                               \
    printf("%s, line %d\n", __FILE__, __LINE__);    \
    fflush(stdout);                                 \
    MPI_Abort(MPI_COMM_WORLD, 1);                   \
  }

#define MPI_IDX (sizeof(idx_t) == 8 ? MPI_INT64_T : MPI_INT32_T)

enum { MOST_RANKS = 16, WEIGHTS = 2 };

typedef enum { EVENLY, FIRST_IS_EMPTY, ALL_ON_FIRST, ALL_ON_LAST } dealing;

typedef struct {
  MPI_Comm comm;
  int rank, ranks, side, count;
  /* The vertex at each place of the grid, and the other way round. They count from 0. */
  int *vertex_at, *place_of;
  idx_t base, first, own, dist[MOST_RANKS + 1];
  /* NULL on a rank without vertices. */
  idx_t *xadj, *adjncy, *adjwgt, *vwgt, *vsize, *part;
} grid;

static inline void *new_array(long count, size_t size) { return count <= 0 ? NULL : calloc(count, size); }

/* A quarter of the grid has the second weight. */
static inline idx_t weight_at(const grid *g, int place, int which) {
  return which == 0 ? 1 + place % 3 : place / g->side < g->side / 4;
}

static inline idx_t edge_weight(int place, int other) { return 1 + (place + other) % 4; }

/* Returns their number. */
static inline int neighbors_of(const grid *g, int place, int *others) {
  int x = place % g->side, y = place / g->side, count = 0;
  if (x > 0) others[count++] = place - 1;
  if (y > 0) others[count++] = place - g->side;
  if (x + 1 < g->side) others[count++] = place + 1;
  if (y + 1 < g->side) others[count++] = place + g->side;
  return count;
}

static inline int start_of(const grid *g, dealing how, int rank) {
  if (rank == 0 || rank == g->ranks)
    return rank == 0 ? 0 : g->count;
  if (how == FIRST_IS_EMPTY)
    return (long)g->count * (rank - 1) / (g->ranks - 1);
  return how == ALL_ON_FIRST ? g->count : how == ALL_ON_LAST ? 0 : (long)g->count * rank / g->ranks;
}

static inline grid make_grid(MPI_Comm comm, int side, dealing how, int base) {
  grid g = {.comm = comm, .side = side, .count = side * side, .base = base};
  MPI_Comm_rank(comm, &g.rank);
  MPI_Comm_size(comm, &g.ranks);
  g.vertex_at = new_array(g.count, sizeof(int));
  g.place_of = new_array(g.count, sizeof(int));
  unsigned seed = 1;
  for (int place = 0; place < g.count; place++) {
    int other = rand_r(&seed) % (place + 1);
    g.vertex_at[place] = g.vertex_at[other];
    g.vertex_at[other] = place;
  }
  for (int place = 0; place < g.count; place++)
    g.place_of[g.vertex_at[place]] = place;
  for (int rank = 0; rank <= g.ranks; rank++)
    g.dist[rank] = base + start_of(&g, how, rank);
  g.first = g.dist[g.rank] - base;
  g.own = g.dist[g.rank + 1] - g.dist[g.rank];

  /* Each row has room for a loop and a repeat. */
  g.xadj = new_array(g.own + 1, sizeof(idx_t));
  g.adjncy = new_array(6 * g.own, sizeof(idx_t));
  g.adjwgt = new_array(6 * g.own, sizeof(idx_t));
  g.vwgt = new_array(WEIGHTS * g.own, sizeof(idx_t));
  g.vsize = new_array(g.own, sizeof(idx_t));
  g.part = new_array(g.own, sizeof(idx_t));
  g.xadj[0] = base;
  for (int vertex = 0, arcs = 0; vertex < g.own; vertex++) {
    int place = g.place_of[g.first + vertex], others[4];
    for (int i = neighbors_of(&g, place, others) - 1; i >= 0; i--) {
      g.adjncy[arcs] = base + g.vertex_at[others[i]];
      g.adjwgt[arcs++] = edge_weight(place, others[i]);
    }
    g.xadj[vertex + 1] = base + arcs;
    g.vsize[vertex] = 1;
    for (int which = 0; which < WEIGHTS; which++)
      g.vwgt[WEIGHTS * vertex + which] = weight_at(&g, place, which);
  }
  return g;
}

/* The values of all ranks by their place in the grid, counted from 0. */
static inline int *by_place(const grid *g, const idx_t *own) {
  int *all = new_array(g->count, sizeof(int));
  for (int vertex = 0; vertex < g->own; vertex++)
    all[g->place_of[g->first + vertex]] = own[vertex] - g->base;
  MPI_Allreduce(MPI_IN_PLACE, all, g->count, MPI_INT, MPI_SUM, g->comm);
  return all;
}

static inline long cut_of(const grid *g, const int *blocks, int is_weighted) {
  long cut = 0;
  for (int place = 0, others[4]; place < g->count; place++) {
    for (int i = neighbors_of(g, place, others) - 1; i >= 0; i--)
      cut += blocks[place] == blocks[others[i]] ? 0 : is_weighted ? edge_weight(place, others[i]) : 1;
  }
  return cut / 2;
}

/* Every block has a vertex, and is within the ratio of its share. With a which of -1 the vertices are counted. */
static inline void check_balance(const grid *g, const int *blocks, int k, int which, const real_t *shares, int stride,
                                 double ratio) {
  long *loads = new_array(k, sizeof(long)), *sizes = new_array(k, sizeof(long)), total = 0;
  for (int place = 0; place < g->count; place++) {
    CHECK(blocks[place] >= 0 && blocks[place] < k);
    long weight = which < 0 ? 1 : weight_at(g, place, which);
    loads[blocks[place]] += weight;
    sizes[blocks[place]]++;
    total += weight;
  }
  for (int block = 0; block < k; block++) {
    double share = shares == NULL ? 1.0 / k : shares[block * stride];
    CHECK(sizes[block] > 0 && loads[block] <= ratio * (share * total + 1));
  }
}
