/* The exports of terapart.h. */
#include <stddef.h>
#include <stdio.h>
#include <string.h>

#include "../TeraPart.Native/terapart.h"
#include "engine.h"
#include "startup.h"

/* OwnApi.cs mirrors this. The options are complete, or NULL if the caller's are unsound. */
typedef struct {
  const terapart_graph *graph;
  int64_t k;
  const terapart_options *options;
  int64_t *blocks;
  terapart_result *result;
} partition_call;

int engine_partition(void *call);

static const terapart_options defaults = {
    .size = sizeof defaults, .epsilon = 0.03, .edge_epsilon = -1, .min_epsilon = -1, .preset = TERAPART_DEFAULT,
    .move_cost = -1, .max_moved = -1};

/* That of the struct in any release, since a caller keeps the one that it was compiled with. */
static int is_known_size(int64_t size) {
  return size == offsetof(terapart_options, min_epsilon) || size == offsetof(terapart_options, refine) ||
         size == sizeof defaults;
}

void terapart_default_options(terapart_options *options, int64_t size) {
  if (options == NULL || !is_known_size(size))
    return;
  memcpy(options, &defaults, size);
  options->size = size;
}

/* The fields that an older caller lacks get their defaults. Returns NULL if the options are unsound. */
static const terapart_options *complete(const terapart_options *options, terapart_options *completed) {
  *completed = defaults;
  if (options == NULL)
    return completed;
  return is_known_size(options->size) ? memcpy(completed, options, options->size) : NULL;
}

int terapart_partition(const terapart_graph *graph, int64_t k, const terapart_options *options, int64_t *blocks,
                       terapart_result *result) {
  __typeof__(terapart_partition) *portable = portable_export(__func__);
  if (portable != NULL)
    return portable(graph, k, options, blocks, result);
  const char *obstacle = engine_obstacle();
  if (obstacle != NULL) {
    if (result != NULL) {
      memset(result, 0, sizeof *result);
      snprintf(result->message, sizeof result->message, "%s", obstacle);
    }
    return TERAPART_MACHINE_FAILED;
  }
  terapart_options completed;
  return run_engine(engine_partition, &(partition_call){graph, k, complete(options, &completed), blocks, result});
}

/* OwnMpiApi.cs mirrors this. Faults in the arguments are for all ranks to hear of, so none is refused here. */
typedef struct {
  const void *comm;
  const terapart_local_graph *graph;
  int64_t k;
  const terapart_options *options;
  int64_t *blocks;
  terapart_result *result;
} mpi_call;

int engine_partition_mpi(void *call);

int terapart_partition_mpi(const void *comm, const terapart_local_graph *graph, int64_t k,
                           const terapart_options *options, int64_t *blocks, terapart_result *result) {
  __typeof__(terapart_partition_mpi) *portable = portable_export(__func__);
  if (portable != NULL)
    return portable(comm, graph, k, options, blocks, result);
  terapart_result ignored;
  result = memset(result == NULL ? &ignored : result, 0, sizeof *result);
  const char *obstacle = engine_obstacle();
  if (obstacle != NULL) {
    snprintf(result->message, sizeof result->message, "%s", obstacle);
    return TERAPART_MACHINE_FAILED;
  }
  terapart_options completed;
  mpi_call call = {comm, graph, k, complete(options, &completed), blocks, result};
  return run_engine_here(engine_partition_mpi, &call);
}

/* OwnOrderApi.cs mirrors this. The options are as above, and the result is there and zeroed. */
typedef struct {
  const terapart_graph *graph;
  const terapart_options *options;
  int64_t *perm, *iperm;
  terapart_tree_node **tree;
  terapart_order_result *result;
} order_call;

int engine_order(void *call);

int terapart_order(const terapart_graph *graph, const terapart_options *options, int64_t *perm, int64_t *iperm,
                   terapart_tree_node **tree, terapart_order_result *result) {
  __typeof__(terapart_order) *portable = portable_export(__func__);
  if (portable != NULL)
    return portable(graph, options, perm, iperm, tree, result);
  terapart_order_result ignored;
  result = memset(result == NULL ? &ignored : result, 0, sizeof *result);
  if (tree != NULL)
    *tree = NULL;
  const char *obstacle = engine_obstacle();
  if (obstacle != NULL) {
    snprintf(result->message, sizeof result->message, "%s", obstacle);
    return TERAPART_MACHINE_FAILED;
  }
  terapart_options completed;
  return run_engine(engine_order, &(order_call){graph, complete(options, &completed), perm, iperm, tree, result});
}

static int is_known_job_size(int64_t size) {
  return size == offsetof(terapart_job, vertex_weights) || size == offsetof(terapart_job, tables) ||
         size == sizeof(terapart_job);
}

int engine_run(void *job);

int terapart_run(const terapart_job *job) {
  __typeof__(terapart_run) *portable = portable_export(__func__);
  if (portable != NULL)
    return portable(job);
  if (job == NULL || !is_known_job_size(job->size))
    return TERAPART_BAD_INPUT;
  terapart_job completed = {0};
  memcpy(&completed, job, job->size);
  const char *obstacle = engine_obstacle();
  if (obstacle == NULL)
    return run_engine(engine_run, &completed);
  if (job->tell != NULL)
    job->tell(job->context, TERAPART_FAILURE, obstacle);
  return processor_suits() ? TERAPART_OUT_OF_MEMORY : TERAPART_MACHINE_FAILED;
}
