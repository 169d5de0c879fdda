/* Makes each of ParMETIS's calls, and checks the answers on the whole grid.
 *   calls SIDE DEALING BASE [split] [thread] [only STEP...]
 * With split, the last rank stays out, and the others are numbered backwards. With thread, MPI has a thread of its own. */
#include <pthread.h>

#include "spread_grid.h"

static pthread_t mpi_thread;
static int open_duplicates, has_duplicated;
static MPI_Comm duplicate;

/* These stand in front of MPI's own. */
int MPI_Comm_dup(MPI_Comm comm, MPI_Comm *copy) {
  CHECK(pthread_equal(pthread_self(), mpi_thread));
  open_duplicates++;
  has_duplicated = 1;
  int code = PMPI_Comm_dup(comm, copy);
  duplicate = *copy;
  return code;
}

int MPI_Comm_free(MPI_Comm *comm) {
  open_duplicates--;
  return PMPI_Comm_free(comm);
}

int MPI_Alltoall(const void *from, int sent, MPI_Datatype sent_type, void *to, int received, MPI_Datatype received_type,
                 MPI_Comm comm) {
  CHECK(pthread_equal(pthread_self(), mpi_thread) && open_duplicates > 0 && comm == duplicate);
  return PMPI_Alltoall(from, sent, sent_type, to, received, received_type, comm);
}

enum { K = 6 };
static idx_t none = 0, one = 1, both = 3, defaults[3];
static real_t tolerance[WEIGHTS] = {1.03, 1.1};

static real_t *equal_shares(int k) {
  real_t *shares = new_array(k, sizeof(real_t));
  for (int block = 0; block < k; block++)
    shares[block] = 1.0 / k;
  return shares;
}

/* Tiles would cut about 2 (sqrt k - 1) sides, and strips k - 1. */
static int *checked_blocks(grid *g, idx_t k, idx_t cut) {
  int *blocks = by_place(g, g->part);
  check_balance(g, blocks, k, -1, NULL, 0, tolerance[0]);
  CHECK(cut == cut_of(g, blocks, 0) && cut <= 1.5 * (k - 1) * g->side);
  return blocks;
}

static void partitions(grid *g) {
  idx_t k = K, cut = -1, ncon = WEIGHTS, dimensions = 1, seeded[] = {1, 0, 7};
  CHECK(ParMETIS_V3_PartKway(g->dist, g->xadj, g->adjncy, NULL, NULL, &none, &g->base, &one, &k, equal_shares(k),
                             tolerance, defaults, &cut, g->part, &g->comm) == METIS_OK);
  checked_blocks(g, k, cut);

  k = 3;
  real_t shares[] = {0.5, 0.2, 0.25, 0.4, 0.25, 0.4};
  CHECK(ParMETIS_V3_PartGeomKway(g->dist, g->xadj, g->adjncy, g->vwgt, g->adjwgt, &both, &g->base, &dimensions,
                                 new_array(g->own, sizeof(real_t)), &ncon, &k, shares, tolerance, seeded, &cut, g->part,
                                 &g->comm) == METIS_OK);
  int *blocks = by_place(g, g->part);
  CHECK(cut == cut_of(g, blocks, 1));
  for (int which = 0; which < WEIGHTS; which++)
    check_balance(g, blocks, k, which, shares + which, WEIGHTS, tolerance[which]);
}

/* Strips with ragged edges, the first of which is so many rows too high. */
static int *start_from_strips(grid *g, int surplus) {
  for (int vertex = 0; vertex < g->own; vertex++) {
    int place = g->place_of[g->first + vertex], row = (place / g->side + place % 2) % g->side;
    g->part[vertex] = g->base + (row < g->side / K + surplus ? 0 : row * K / g->side);
  }
  return by_place(g, g->part);
}

static int count_moved(const grid *g, const int *before, const int *after) {
  int moved = 0;
  for (int place = 0; place < g->count; place++)
    moved += before[place] != after[place];
  return moved;
}

static void repartitions(grid *g) {
  idx_t k = K, cut = -1, uncoupled[] = {1, 0, 3, PARMETIS_PSR_UNCOUPLED};
  int *before = start_from_strips(g, 0);
  CHECK(ParMETIS_V3_RefineKway(g->dist, g->xadj, g->adjncy, NULL, NULL, &none, &g->base, &one, &k, equal_shares(k),
                               tolerance, uncoupled, &cut, g->part, &g->comm) == METIS_OK);
  CHECK(count_moved(g, before, checked_blocks(g, k, cut)) < g->count / 2 && cut < 0.7 * cut_of(g, before, 0));

  /* Where moves are dear, less moves and more is cut. */
  int moved[2], cuts[2];
  real_t itrs[] = {0.001, 1000};
  for (int run = 0; run < 2; run++) {
    before = start_from_strips(g, g->side / 20);
    CHECK(ParMETIS_V3_AdaptiveRepart(g->dist, g->xadj, g->adjncy, NULL, g->vsize, NULL, &none, &g->base, &one, &k,
                                     equal_shares(k), tolerance, &itrs[run], uncoupled, &cut, g->part,
                                     &g->comm) == METIS_OK);
    int *after = by_place(g, g->part);
    check_balance(g, after, k, -1, NULL, 0, tolerance[0]);
    CHECK(cut == cut_of(g, after, 0));
    moved[run] = count_moved(g, before, after);
    cuts[run] = cut;
  }
  CHECK(moved[0] < g->count / 10 && moved[0] < moved[1] && cuts[1] < cuts[0]);

  /* With a block for each rank, the old block is the rank, whatever part holds. */
  k = g->ranks;
  for (int vertex = 0; vertex < g->own; vertex++)
    g->part[vertex] = g->base + g->rank;
  before = by_place(g, g->part);
  for (int vertex = 0; vertex < g->own; vertex++)
    g->part[vertex] = -77;
  CHECK(ParMETIS_V3_AdaptiveRepart(g->dist, g->xadj, g->adjncy, NULL, g->vsize, NULL, &none, &g->base, &one, &k,
                                   equal_shares(k), tolerance, &itrs[0], defaults, &cut, g->part, &g->comm) == METIS_OK);
  int *after = by_place(g, g->part), must_move = 0;
  check_balance(g, after, k, -1, NULL, 0, tolerance[0]);
  for (int rank = 0; rank < k; rank++) {
    int surplus = g->dist[rank + 1] - g->dist[rank] - g->count / k;
    must_move += surplus > 0 ? surplus : 0;
  }
  CHECK(count_moved(g, before, after) <= 1.5 * must_move + g->count / 50);
}

/* The grid's vertices as the squares of a mesh. */
static void meshes(grid *g) {
  idx_t *eptr = new_array(g->own + 1, sizeof(idx_t)), *eind = new_array(4 * g->own, sizeof(idx_t));
  for (int element = 0; element <= g->own; element++)
    eptr[element] = g->base + 4 * element;
  for (int item = 0; item < 4 * g->own; item++) {
    int place = g->place_of[g->first + item / 4];
    eind[item] = g->base + (place / g->side + item % 4 / 2) * (g->side + 1) + place % g->side + item % 2;
  }
  for (idx_t common = 1; common <= 4; common += common) {
    idx_t *xadj, *adjncy;
    CHECK(ParMETIS_V3_Mesh2Dual(g->dist, eptr, eind, &g->base, &common, &xadj, &adjncy, &g->comm) == METIS_OK);
    CHECK(xadj[0] == g->base);
    for (int element = 0; element < g->own; element++) {
      int place = g->place_of[g->first + element], x = place % g->side, y = place / g->side, seen = 0, expected = 0;
      for (int step = 0; step < 9; step++) {
        int dx = step % 3 - 1, dy = step / 3 - 1, shared = (2 - abs(dx)) * (2 - abs(dy));
        if (step != 4 && shared >= common && x + dx >= 0 && x + dx < g->side && y + dy >= 0 && y + dy < g->side)
          expected += 1 << step;
      }
      for (idx_t arc = xadj[element]; arc < xadj[element + 1]; arc++) {
        int other = g->place_of[adjncy[arc - g->base] - g->base], dx = other % g->side - x, dy = other / g->side - y;
        CHECK(abs(dx) <= 1 && abs(dy) <= 1);
        seen += 1 << (3 * (dy + 1) + dx + 1);
      }
      CHECK(seen == expected);
    }
    free(xadj);
    free(adjncy);
  }
  idx_t k = K, cut = -1, common = 2;
  CHECK(ParMETIS_V3_PartMeshKway(g->dist, eptr, eind, NULL, &none, &g->base, &one, &common, &k, equal_shares(k),
                                 tolerance, defaults, &cut, g->part, &g->comm) == METIS_OK);
  checked_blocks(g, k, cut);
}

static void geometry(grid *g) {
  idx_t dimensions = 2;
  real_t *xyz = new_array(2 * g->own, sizeof(real_t));
  for (int item = 0; item < 2 * g->own; item++) {
    int place = g->place_of[g->first + item / 2];
    xyz[item] = item % 2 == 0 ? place % g->side - 7 : place / g->side;
  }
  CHECK(ParMETIS_V3_PartGeom(g->dist, &dimensions, xyz, g->part, &g->comm) == METIS_OK);
  int *blocks = by_place(g, g->part);
  check_balance(g, blocks, g->ranks, -1, NULL, 0, 1);
  CHECK(cut_of(g, blocks, 0) <= 1.5 * (g->ranks - 1) * g->side);

  /* Points that all coincide are still dealt evenly. */
  for (int item = 0; item < 2 * g->own; item++)
    xyz[item] = 1;
  CHECK(ParMETIS_V3_PartGeom(g->dist, &dimensions, xyz, g->part, &g->comm) == METIS_OK);
  check_balance(g, by_place(g, g->part), g->ranks, -1, NULL, 0, 1);
}

/* Gives the positions of a subtree their nodes, children first. The root is node 1. Returns where the subtree ends. */
static int lay_out(const idx_t *sizes, int leaves, int node, int position, int *node_at) {
  if (node < leaves)
    position = lay_out(sizes, leaves, 2 * node, lay_out(sizes, leaves, 2 * node + 1, position, node_at), node_at);
  for (idx_t row = 0; row < sizes[2 * leaves - 1 - node]; row++)
    node_at[position++] = node;
  return position;
}

static void check_order(const grid *g, const idx_t *sizes) {
  int leaves = 1, total = 0, *positions = by_place(g, g->part);
  while (2 * leaves <= g->ranks)
    leaves *= 2;
  for (int node = 0; node < 2 * leaves - 1; node++)
    total += sizes[node];
  CHECK(total == g->count && (leaves == 1 || sizes[2 * leaves - 2] <= 1.3 * g->side) && sizes[0] > 0);
  int *node_at = new_array(g->count, sizeof(int)), *is_taken = new_array(g->count, sizeof(int));
  lay_out(sizes, leaves, 1, 0, node_at);
  for (int place = 0; place < g->count; place++)
    CHECK(positions[place] >= 0 && positions[place] < g->count && !is_taken[positions[place]]++);
  for (int place = 0, others[4]; place < g->count; place++) {
    /* An edge may only lead up or down the tree. */
    for (int i = neighbors_of(g, place, others) - 1; i >= 0; i--) {
      int node = node_at[positions[place]], other = node_at[positions[others[i]]];
      while (other > node)
        other /= 2;
      CHECK(other == node || node_at[positions[others[i]]] < node);
    }
  }
}

static void orders(grid *g) {
  idx_t sizes[2 * MOST_RANKS] = {0}, mtype = PARMETIS_MTYPE_GLOBAL, rtype = PARMETIS_SRTYPE_2PHASE;
  real_t ubfrac = 1.05;
  CHECK(ParMETIS_V3_NodeND(g->dist, g->xadj, g->adjncy, &g->base, defaults, g->part, sizes, &g->comm) == METIS_OK);
  check_order(g, sizes);
  CHECK(ParMETIS_V32_NodeND(g->dist, g->xadj, g->adjncy, g->vsize, &g->base, &mtype, &rtype, &one, &one, &ubfrac, NULL,
                            NULL, g->part, sizes, &g->comm) == METIS_OK);
  check_order(g, sizes);
}

static int has_word(char **arguments, const char *word) {
  while (*arguments != NULL && strcmp(*arguments, word) != 0)
    arguments++;
  return *arguments != NULL;
}

static void *run(void *given) {
  char **arguments = given;
  int rank, ranks, provided;
  mpi_thread = pthread_self();
  MPI_Init_thread(NULL, NULL, MPI_THREAD_FUNNELED, &provided);
  MPI_Comm comm = MPI_COMM_WORLD;
  MPI_Comm_rank(comm, &rank);
  MPI_Comm_size(comm, &ranks);
  if (has_word(arguments, "split"))
    MPI_Comm_split(MPI_COMM_WORLD, rank == ranks - 1 ? MPI_UNDEFINED : 0, -rank, &comm);
  if (comm != MPI_COMM_NULL) {
    grid g = make_grid(comm, atoi(arguments[1]), atoi(arguments[2]), atoi(arguments[3]));
    void (*steps[])(grid *) = {partitions, repartitions, meshes, geometry, orders};
    const char *names[] = {"partitions", "repartitions", "meshes", "geometry", "orders"};
    for (int step = 0; step < 5; step++) {
      if (!has_word(arguments, "only") || has_word(arguments, names[step]))
        steps[step](&g);
    }
    grid fresh = make_grid(comm, g.side, atoi(arguments[2]), g.base);
    CHECK(memcmp(g.xadj, fresh.xadj, (g.own + 1) * sizeof(idx_t)) == 0);
    CHECK(g.own == 0 || memcmp(g.adjncy, fresh.adjncy, 6 * g.own * sizeof(idx_t)) == 0);
    CHECK(has_duplicated && open_duplicates == 0);
    if (g.rank == 0)
      puts("checked");
  }
  MPI_Finalize();
  return NULL;
}

int main(int count, char **arguments) {
  pthread_t thread;
  if (count < 4)
    return 2;
  if (!has_word(arguments, "thread"))
    return run(arguments) != NULL;
  return pthread_create(&thread, NULL, run, arguments) || pthread_join(thread, NULL);
}
