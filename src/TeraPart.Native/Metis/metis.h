/* The interface of METIS 5.1, as terapart serves it. Link with -lmetis from this folder.
 *
 * Indices and reals have 32 bits. For 64, compile with -DIDXTYPEWIDTH=64 or -DREALTYPEWIDTH=64: the same library
 * serves every width. Input arrays are only read, though they are not const, so that METIS's callers compile as before.
 */
#ifndef TERAPART_OWN_METIS_H
#define TERAPART_OWN_METIS_H

#include <float.h>
#include <inttypes.h>

/* Builds search the text of this file for such lines. */
#define METIS_VER_MAJOR 5
#define METIS_VER_MINOR 1
#define METIS_VER_SUBMINOR 0
#ifndef IDXTYPEWIDTH
#define IDXTYPEWIDTH 32
#endif
#ifndef REALTYPEWIDTH
#define REALTYPEWIDTH 32
#endif

/* The two types, their ranges, and their letters for printf and scanf. */
#if IDXTYPEWIDTH == 64
typedef int64_t idx_t;
#define IDX_MIN INT64_MIN
#define IDX_MAX INT64_MAX
#define PRIDX PRId64
#define SCIDX SCNd64
#elif IDXTYPEWIDTH == 32
typedef int32_t idx_t;
#define IDX_MIN INT32_MIN
#define IDX_MAX INT32_MAX
#define PRIDX PRId32
#define SCIDX SCNd32
#else
#error "IDXTYPEWIDTH must be 32 or 64"
#endif

#if REALTYPEWIDTH == 64
typedef double real_t;
#define REAL_MIN DBL_MIN
#define REAL_MAX DBL_MAX
#define REAL_EPSILON DBL_EPSILON
#define PRREAL "lf"
#define SCREAL "lf"
#elif REALTYPEWIDTH == 32
typedef float real_t;
#define REAL_MIN FLT_MIN
#define REAL_MAX FLT_MAX
#define REAL_EPSILON FLT_EPSILON
#define PRREAL "f"
#define SCREAL "f"
#else
#error "REALTYPEWIDTH must be 32 or 64"
#endif

/* What every function returns. A failure is explained on standard error. */
typedef enum { METIS_OK = 1, METIS_ERROR_INPUT = -2, METIS_ERROR_MEMORY = -3, METIS_ERROR = -4 } rstatus_et;

/* An array of options has so many places, in each of which -1 asks for the default. NULL asks for all defaults. */
#define METIS_NOPTIONS 40

typedef enum {
  /* These count. */
  METIS_OPTION_PTYPE = 0,      /* for meshes: an mptype_et */
  METIS_OPTION_OBJTYPE = 1,    /* for partitions: an mobjtype_et */
  METIS_OPTION_NCUTS = 7,      /* the attempts at a partition */
  METIS_OPTION_SEED = 8,       /* one seed always gives one answer */
  METIS_OPTION_MINCONN = 10,   /* 1 lowers the largest number of neighbouring parts */
  METIS_OPTION_CONTIG = 11,    /* 1 makes every part connected */
  METIS_OPTION_UFACTOR = 16,   /* the imbalance of a partition or of one separator, in thousandths */
  METIS_OPTION_NUMBERING = 17, /* 1 if all arrays count from 1 */

  /* These tune METIS's own method or its commands, and have no effect. */
  METIS_OPTION_CTYPE = 2, METIS_OPTION_IPTYPE = 3, METIS_OPTION_RTYPE = 4, METIS_OPTION_DBGLVL = 5,
  METIS_OPTION_NITER = 6, METIS_OPTION_NO2HOP = 9, METIS_OPTION_COMPRESS = 12, METIS_OPTION_CCORDER = 13,
  METIS_OPTION_PFACTOR = 14, METIS_OPTION_NSEPS = 15, METIS_OPTION_HELP = 18, METIS_OPTION_TPWGTS = 19,
  METIS_OPTION_NCOMMON = 20, METIS_OPTION_NOOUTPUT = 21, METIS_OPTION_BALANCE = 22, METIS_OPTION_GTYPE = 23,
  METIS_OPTION_UBVEC = 24
} moptions_et;

typedef enum { METIS_PTYPE_RB = 0, METIS_PTYPE_KWAY = 1 } mptype_et;
typedef enum { METIS_OBJTYPE_CUT = 0, METIS_OBJTYPE_VOL = 1, METIS_OBJTYPE_NODE = 2 } mobjtype_et;

/* The values of the options that have no effect. */
typedef enum { METIS_OP_PMETIS, METIS_OP_KMETIS, METIS_OP_OMETIS } moptype_et;
typedef enum { METIS_GTYPE_DUAL, METIS_GTYPE_NODAL } mgtype_et;
typedef enum { METIS_CTYPE_RM, METIS_CTYPE_SHEM } mctype_et;
typedef enum { METIS_RTYPE_FM, METIS_RTYPE_GREEDY, METIS_RTYPE_SEP2SIDED, METIS_RTYPE_SEP1SIDED } mrtype_et;
typedef enum {
  METIS_IPTYPE_GROW, METIS_IPTYPE_RANDOM, METIS_IPTYPE_EDGE, METIS_IPTYPE_NODE, METIS_IPTYPE_METISRB
} miptype_et;
typedef enum {
  METIS_DBG_INFO = 1 << 0, METIS_DBG_TIME = 1 << 1, METIS_DBG_COARSEN = 1 << 2, METIS_DBG_REFINE = 1 << 3,
  METIS_DBG_IPART = 1 << 4, METIS_DBG_MOVEINFO = 1 << 5, METIS_DBG_SEPINFO = 1 << 6, METIS_DBG_CONNINFO = 1 << 7,
  METIS_DBG_CONTIGINFO = 1 << 8, METIS_DBG_MEMORY = 1 << 11
} mdbglvl_et;

#ifdef __cplusplus
extern "C" {
#endif

int METIS_SetDefaultOptions(idx_t *options);

/* Graphs are compressed sparse rows, with every edge at both of its ends. Weights, sizes, shares and ratios may be
 * NULL. objective gets the cut or the volume. The recursive call keeps parts with near numbers near in the graph. */

int METIS_PartGraphKway(idx_t *vertices, idx_t *weights_per_vertex, idx_t *offsets, idx_t *neighbors, idx_t *weights,
                        idx_t *sizes, idx_t *edge_weights, idx_t *parts, real_t *shares, real_t *ratios,
                        idx_t *options, idx_t *objective, idx_t *part_of_vertex);

int METIS_PartGraphRecursive(idx_t *vertices, idx_t *weights_per_vertex, idx_t *offsets, idx_t *neighbors,
                             idx_t *weights, idx_t *sizes, idx_t *edge_weights, idx_t *parts, real_t *shares,
                             real_t *ratios, idx_t *options, idx_t *objective, idx_t *part_of_vertex);

/* A mesh lists each element's nodes in the same way. In its dual graph, elements that share so many common nodes are
 * neighbours. In its nodal graph, nodes that share an element are. */

int METIS_PartMeshDual(idx_t *elements, idx_t *nodes, idx_t *offsets, idx_t *corners, idx_t *weights, idx_t *sizes,
                       idx_t *common, idx_t *parts, real_t *shares, idx_t *options, idx_t *objective,
                       idx_t *part_of_element, idx_t *part_of_node);

int METIS_PartMeshNodal(idx_t *elements, idx_t *nodes, idx_t *offsets, idx_t *corners, idx_t *weights, idx_t *sizes,
                        idx_t *parts, real_t *shares, idx_t *options, idx_t *objective, idx_t *part_of_element,
                        idx_t *part_of_node);

/* These two return arrays that METIS_Free takes back. All arrays count from first_index. */

int METIS_MeshToDual(idx_t *elements, idx_t *nodes, idx_t *offsets, idx_t *corners, idx_t *common, idx_t *first_index,
                     idx_t **graph_offsets, idx_t **graph_neighbors);

int METIS_MeshToNodal(idx_t *elements, idx_t *nodes, idx_t *offsets, idx_t *corners, idx_t *first_index,
                      idx_t **graph_offsets, idx_t **graph_neighbors);

int METIS_Free(void *array);

/* Orders a symmetric matrix so that its factor fills in little: perm[new] = old, and iperm[old] = new. */
int METIS_NodeND(idx_t *vertices, idx_t *offsets, idx_t *neighbors, idx_t *weights, idx_t *options, idx_t *perm,
                 idx_t *iperm);

/* The rest always count from 0. */

/* Also gives the 2 * leaves - 1 weights of the top of the tree: the leaves, and then the separators upwards. */
int METIS_NodeNDP(idx_t vertices, idx_t *offsets, idx_t *neighbors, idx_t *weights, idx_t leaves, idx_t *options,
                  idx_t *perm, idx_t *iperm, idx_t *tree_weights);

/* A vertex's side is 0 or 1, or 2 in the separator. No edge joins 0 and 1. */
int METIS_ComputeVertexSeparator(idx_t *vertices, idx_t *offsets, idx_t *neighbors, idx_t *weights, idx_t *options,
                                 idx_t *separator_weight, idx_t *side_of_vertex);

/* Improves such sides. A vertex's marker is the one side that it may join, or 2 for none, or -1 for both.
 * A side may hold ratio times half of the weight. */
int METIS_NodeRefine(idx_t vertices, idx_t *offsets, idx_t *weights, idx_t *neighbors, idx_t *side_of_vertex,
                     idx_t *markers, real_t ratio);

#ifdef __cplusplus
}
#endif

/* Tells the library the widths. */
#include "terapart_metis.h"

#endif
