/* TeraPart: balanced graph partitioning. Link with -lterapart.
 *
 * Calls share nothing, so several may run at once. The caller's arrays are only read.
 * The library also exports METIS's functions for partitioning graphs and meshes; see terapart_metis.h.
 */
#ifndef TERAPART_H
#define TERAPART_H

#include <stdint.h>

#ifdef __cplusplus
extern "C" {
#endif

/* What terapart_partition returns. They are the exit codes of the command. */
enum {
  TERAPART_OK = 0,
  TERAPART_MACHINE_FAILED = 1, /* memory or the temporary folder */
  TERAPART_BAD_INPUT = 2,
  TERAPART_LIMIT_NOT_MET = 3 /* the best partition found is written all the same */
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

#ifdef __cplusplus
}
#endif

#endif
