/* TeraPart: balanced graph partitioning, and orders of sparse matrices. Link with -lterapart.
 *
 * Calls share nothing, so several may run at once. The caller's arrays are only read.
 * The library also exports all of METIS's and ParMETIS's functions; see terapart_metis.h.
 */
#ifndef TERAPART_H
#define TERAPART_H

#include <stdint.h>

#ifdef __cplusplus
extern "C" {
#endif

/* What the functions return. The first four are the exit codes of the command. */
enum {
  TERAPART_OK = 0,
  TERAPART_MACHINE_FAILED = 1, /* memory or the temporary folder */
  TERAPART_BAD_INPUT = 2,
  TERAPART_LIMIT_NOT_MET = 3, /* the best partition found is written all the same */
  /* Only of terapart_run: */
  TERAPART_OUT_OF_MEMORY = 4,
  TERAPART_CANCELLED = 130
};

enum { TERAPART_FAST = 0, TERAPART_DEFAULT = 1, TERAPART_STRONG = 2 };
enum { TERAPART_CUT = 0, TERAPART_VOLUME = 1, TERAPART_MAX_CUT = 2 };

/* Compressed sparse rows from 0, with every edge at both of its ends. */
typedef struct {
  int64_t vertices;
  const int64_t *offsets;        /* vertices + 1 */
  const int64_t *neighbors;      /* offsets[vertices] */
  const int64_t *edge_weights;   /* one for each neighbour, or NULL */
  const int64_t *vertex_weights; /* weights_per_vertex for each vertex in turn, or NULL */
  int64_t weights_per_vertex;    /* 0 counts as 1 */
} terapart_graph;

/* Start from terapart_default_options. Later versions add fields only at the end. */
typedef struct {
  int64_t size;          /* of this struct */
  double epsilon;        /* allowed imbalance; default 0.03 */
  double edge_epsilon;   /* the same for degree sums; default -1, for no limit */
  const double *shares;  /* one for each block, or NULL for equal blocks */
  int64_t preset;
  int64_t objective;
  int64_t contiguous;    /* 0 or 1 */
  int64_t deterministic; /* 0 or 1 */
  int64_t seed;
  int64_t threads;       /* 0 for TERAPART_THREADS, or else all cores */
  int64_t memory_limit;  /* bytes; 0 for none */
  double min_epsilon;    /* how far a block may be below its share; default -1, which only aims at half of it */
  const int64_t *fixed;  /* for each vertex its block, or -1 if it is free; NULL if all are */
  const int64_t *refine; /* each vertex's block in a partition to improve, or NULL; may be the result's array */
  double time_limit;     /* seconds for which to go on improving; 0 for none */
  void *context;         /* for tell */
  /* Gets notes, and the summary with all figures of the result, as a job's does. It may be NULL. */
  void (*tell)(void *context, int64_t kind, const char *text);
  /* Each vertex's block before a change, or -1 if it is new; or NULL. Its k may differ. May be the result's array. */
  const int64_t *from;
  double move_cost;        /* lowers cut + move_cost * moved; default -1, which moves little */
  double max_moved;        /* the share of the vertices that may move; default -1, for no limit */
  int64_t levels;          /* of the machine; 0 if all blocks are equally far apart */
  const int64_t *machine;  /* from the top down, such as {8, 2, 8} for nodes, sockets and cores; their product is k */
  const double *distances; /* what an edge costs at each level, or NULL for ten times the one below */
} terapart_options;

/* Unlike terapart_options, this struct has no size field, so it can never grow. */
typedef struct {
  int64_t cut;
  double imbalance;
  char message[512]; /* the cause, in UTF-8, unless the call returned TERAPART_OK */
} terapart_result;

/* size is sizeof(terapart_options). */
void terapart_default_options(terapart_options *options, int64_t size);

/* Writes each vertex's block to blocks. options and result may be NULL. */
int terapart_partition(const terapart_graph *graph, int64_t k, const terapart_options *options,
                       int64_t *blocks, terapart_result *result);

/* A separator or a leaf: the positions from first on. Nodes follow their positions, so the root is the last. */
typedef struct {
  int32_t first, size;
  int32_t parent; /* its index, or -1 at the root */
} terapart_tree_node;

/* This struct can never grow either. */
typedef struct {
  int64_t factor_entries; /* of the Cholesky factor, with its diagonal */
  double operations;      /* the sum of the squares of its columns' entries */
  int64_t tree_nodes;
  char message[512];      /* the cause, in UTF-8, unless the call returned TERAPART_OK */
} terapart_order_result;

/* Orders a symmetric matrix so that its factor fills in little: perm[new] = old, and iperm[old] = new.
 * The graph is the matrix without its diagonal. A vertex's weight is the number of rows that it stands for.
 * Of the options only preset, seed, threads, memory_limit, context and tell count.
 * *tree gets an array that the caller must free(), or NULL on a failure. All but the graph may be NULL. */
int terapart_order(const terapart_graph *graph, const terapart_options *options, int64_t *perm, int64_t *iperm,
                   terapart_tree_node **tree, terapart_order_result *result);

/* Numbers at equal distances. They are read where they lie. */
typedef struct {
  const void *data;
  int64_t count;
  int64_t stride;   /* in bytes */
  const char *type; /* as NumPy writes it: "<i4", "<i8", "<u4", "<f8" and so on; NULL for no array */
} terapart_array;

/* One rank's vertices of a graph. They follow those of the ranks before it, and may be none.
 * Start from zeros, and set the size. The arrays may be of any integer type. One without a type is not given. */
typedef struct {
  int64_t size;                  /* of this struct */
  int64_t first_index;           /* 1 if offsets and neighbours count from 1; blocks always count from 0 */
  terapart_array offsets;        /* one more than this rank has vertices */
  terapart_array neighbors;      /* by their numbers in the whole graph, with every edge at both of its ends */
  terapart_array edge_weights;   /* one for each neighbour */
  terapart_array vertex_weights; /* weights_per_vertex for each vertex in turn */
  int64_t weights_per_vertex;    /* 0 counts as 1 */
  terapart_array sizes;          /* what it costs to move each vertex */
} terapart_local_graph;

/* terapart_partition for all ranks of a communicator together. comm points to an MPI_Comm of the MPI that the program
 * has started. blocks, and fixed, refine and from among the options, are for this rank's vertices. The other options
 * must be the same on all ranks, except for threads, context and tell. All get the same status and result.
 * Refused across ranks: contiguous, deterministic, time_limit, memory_limit and TERAPART_VOLUME. */
int terapart_partition_mpi(const void *comm, const terapart_local_graph *graph, int64_t k,
                           const terapart_options *options, int64_t *blocks, terapart_result *result);

/* How a job's arrays give the edges. These may go one way or both, and may have repeats and self loops. */
enum {
  TERAPART_NO_ARRAYS = 0, /* the arguments name a file, or have --generate */
  TERAPART_PAIRS = 1,     /* first has the source of each edge, and second its target */
  TERAPART_ROWS = 2,      /* first has the offsets of a CSR matrix, and second its indices */
  TERAPART_COLUMNS = 3    /* the same for a CSC matrix */
};

/* What a job tells its caller. */
enum {
  TERAPART_NOTE = 0,    /* it starts with "warning: " if a guess could change the graph */
  TERAPART_DETAIL = 1,  /* with --verbose */
  TERAPART_SUMMARY = 2, /* the JSON object of the command's --json */
  TERAPART_FAILURE = 3  /* why the job does not return TERAPART_OK */
};

/* A table in Arrow's C data interface. It is read where it lies, and never released. */
struct ArrowSchema;
struct ArrowArray;
typedef struct {
  const char *name;                 /* stands for the table wherever the job's arguments would have a path */
  const struct ArrowSchema *schema; /* of the format "+s", with a child for each column */
  const struct ArrowArray *batches; /* an array of record batches */
  int64_t batch_count;
} terapart_table;

/* Start from zeros, and set the size. Later versions add fields only at the end.
 * Any callback may be NULL. They run on the library's threads, one at a time. Copy what you keep. */
typedef struct {
  int64_t size;                 /* of this struct */
  const char *const *arguments; /* as for the command, such as {"-k", "64", "-P", "fast", NULL} */
  int64_t layout;
  int64_t matrix_order;         /* the rows of a matrix; 0 for a list of edges, whose vertices end at the largest */
  terapart_array first, second;
  terapart_array values;        /* one for each edge; they count only with --edge-weights or --weight-scale */
  void *context;                /* for the callbacks */
  /* Gets the blocks of all vertices in order. With --batch-size they come in several calls. */
  void (*take_blocks)(void *context, const int32_t *blocks, int64_t count);
  /* Gets what a file calls its vertices. Without text the numbers are the ids. With it, each is where a name ends. */
  void (*take_ids)(void *context, const uint64_t *numbers, int64_t count, const char *text);
  void (*tell)(void *context, int64_t kind, const char *text);
  /* Hears ten times a second how much of the job is done, from 0 to 1. Returning other than 0 cancels it.
     Under a time limit, the phase becomes "searching, best cut N". */
  int (*progress)(void *context, double fraction, const char *phase);
  /* In place of the files of five options. An array without a type is not given. */
  terapart_array vertex_weights; /* weights_per_vertex for each vertex in turn */
  int64_t weights_per_vertex;    /* 0 counts as 1 */
  terapart_array fixed;          /* for each vertex its block, or -1 if it is free */
  terapart_array refine;         /* for each vertex its block, as take_blocks gives them */
  terapart_array target_weights; /* for each block its share, or one for each weight */
  terapart_array from;           /* for each vertex its block before a change, or -1 if it is new */
  /* If this is given, the job orders its graph and takes the arguments of 'terapart order'. Of the five arrays above
     it takes only vertex_weights, as the rows that each vertex stands for. */
  void (*take_order)(void *context, const int32_t *perm, const int32_t *iperm, int64_t count,
                     const terapart_tree_node *tree, int64_t tree_nodes);
  /* Each is read as a Parquet file would be: as the edges, or for --nodes, --from and the like. */
  const terapart_table *tables;
  int64_t table_count;
} terapart_job;

/* Does what the command does, with all of its options but --distributed and --json. It writes only named files. */
int terapart_run(const terapart_job *job);

#ifdef __cplusplus
}
#endif

#endif
