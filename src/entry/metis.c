/* The exports of METIS. Every argument goes on as a pointer, so one function serves all widths of idx_t and real_t. */
#include <stdint.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "engine.h"
#include "stand_in.h"
#include "startup.h"

enum { METIS_NOPTIONS = 40 };

/* MetisArguments.cs mirrors these two. */
typedef enum {
  GRAPH_KWAY, GRAPH_RECURSIVE, MESH_DUAL, MESH_NODAL, TO_DUAL, TO_NODAL,
  NODE_ND, NODE_NDP, VERTEX_SEPARATOR, NODE_REFINE
} metis_function;

typedef struct {
  metis_function function;
  const char *declared;
  void *count, *offsets, *items, *nn, *ncon, *ncommon, *numflag;
  void *vwgt, *vsize, *adjwgt, *nparts, *tpwgts, *ubvec, *options;
  void *objval, *part, *npart;
  void **xadj, **adjncy;
  void *perm, *iperm, *sizes, *hmarker;
} metis_call;

int engine_metis(void *call);

static int serve(metis_function function, metis_call call) {
  const char *obstacle = engine_obstacle();
  if (obstacle != NULL) {
    fprintf(stderr, "terapart: %s\n", obstacle);
    return processor_suits() ? METIS_ERROR_MEMORY : METIS_ERROR;
  }
  call.function = function;
  call.declared = declared_abi();
  return run_engine_quickly(engine_metis, &call);
}

#define TRY_PORTABLE(function, ...)                              \
  __typeof__(function) *portable = portable_export(#function); \
  if (portable != NULL)                                          \
  return portable(__VA_ARGS__)

int METIS_SetDefaultOptions(void *options) {
  if (options == NULL)
    return METIS_ERROR_INPUT;
  const char *declared = declared_abi();
  size_t width = declared != NULL && strstr(declared, "idx64") != NULL ? sizeof(int64_t) : sizeof(int32_t);
  memset(options, -1, METIS_NOPTIONS * width);
  return METIS_OK;
}
FORTRAN_NAMES(METIS_SetDefaultOptions, metis_setdefaultoptions, METIS_SETDEFAULTOPTIONS);

int METIS_Free(void *array) {
  free(array);
  return METIS_OK;
}
FORTRAN_NAMES(METIS_Free, metis_free, METIS_FREE);

#define PART_GRAPH(function, kind)                                                                                 \
  int function(void *nvtxs, void *ncon, void *xadj, void *adjncy, void *vwgt, void *vsize, void *adjwgt,           \
               void *nparts, void *tpwgts, void *ubvec, void *options, void *objval, void *part) {                 \
    TRY_PORTABLE(function, nvtxs, ncon, xadj, adjncy, vwgt, vsize, adjwgt, nparts, tpwgts, ubvec, options, objval, \
                 part);                                                                                            \
    return serve(kind, (metis_call){.count = nvtxs, .ncon = ncon, .offsets = xadj, .items = adjncy, .vwgt = vwgt,  \
                                    .vsize = vsize, .adjwgt = adjwgt, .nparts = nparts, .tpwgts = tpwgts,          \
                                    .ubvec = ubvec, .options = options, .objval = objval, .part = part});          \
  }

PART_GRAPH(METIS_PartGraphKway, GRAPH_KWAY)
FORTRAN_NAMES(METIS_PartGraphKway, metis_partgraphkway, METIS_PARTGRAPHKWAY);

PART_GRAPH(METIS_PartGraphRecursive, GRAPH_RECURSIVE)
FORTRAN_NAMES(METIS_PartGraphRecursive, metis_partgraphrecursive, METIS_PARTGRAPHRECURSIVE);

#define MESH .count = ne, .nn = nn, .offsets = eptr, .items = eind
#define MESH_PARTS                                                                                        \
  .vwgt = vwgt, .vsize = vsize, .nparts = nparts, .tpwgts = tpwgts, .options = options, .objval = objval, \
  .part = epart, .npart = npart

int METIS_PartMeshDual(void *ne, void *nn, void *eptr, void *eind, void *vwgt, void *vsize, void *ncommon,
                       void *nparts, void *tpwgts, void *options, void *objval, void *epart, void *npart) {
  TRY_PORTABLE(METIS_PartMeshDual, ne, nn, eptr, eind, vwgt, vsize, ncommon, nparts, tpwgts, options, objval, epart,
               npart);
  return serve(MESH_DUAL, (metis_call){MESH, MESH_PARTS, .ncommon = ncommon});
}
FORTRAN_NAMES(METIS_PartMeshDual, metis_partmeshdual, METIS_PARTMESHDUAL);

int METIS_PartMeshNodal(void *ne, void *nn, void *eptr, void *eind, void *vwgt, void *vsize, void *nparts,
                        void *tpwgts, void *options, void *objval, void *epart, void *npart) {
  TRY_PORTABLE(METIS_PartMeshNodal, ne, nn, eptr, eind, vwgt, vsize, nparts, tpwgts, options, objval, epart, npart);
  return serve(MESH_NODAL, (metis_call){MESH, MESH_PARTS});
}
FORTRAN_NAMES(METIS_PartMeshNodal, metis_partmeshnodal, METIS_PARTMESHNODAL);

int METIS_MeshToDual(void *ne, void *nn, void *eptr, void *eind, void *ncommon, void *numflag, void **xadj,
                     void **adjncy) {
  TRY_PORTABLE(METIS_MeshToDual, ne, nn, eptr, eind, ncommon, numflag, xadj, adjncy);
  return serve(TO_DUAL, (metis_call){MESH, .ncommon = ncommon, .numflag = numflag, .xadj = xadj, .adjncy = adjncy});
}
FORTRAN_NAMES(METIS_MeshToDual, metis_meshtodual, METIS_MESHTODUAL);

int METIS_MeshToNodal(void *ne, void *nn, void *eptr, void *eind, void *numflag, void **xadj, void **adjncy) {
  TRY_PORTABLE(METIS_MeshToNodal, ne, nn, eptr, eind, numflag, xadj, adjncy);
  return serve(TO_NODAL, (metis_call){MESH, .numflag = numflag, .xadj = xadj, .adjncy = adjncy});
}
FORTRAN_NAMES(METIS_MeshToNodal, metis_meshtonodal, METIS_MESHTONODAL);

#define MATRIX .offsets = xadj, .items = adjncy, .vwgt = vwgt

int METIS_NodeND(void *nvtxs, void *xadj, void *adjncy, void *vwgt, void *options, void *perm, void *iperm) {
  TRY_PORTABLE(METIS_NodeND, nvtxs, xadj, adjncy, vwgt, options, perm, iperm);
  return serve(NODE_ND, (metis_call){MATRIX, .count = nvtxs, .options = options, .perm = perm, .iperm = iperm});
}
FORTRAN_NAMES(METIS_NodeND, metis_nodend, METIS_NODEND);

/* METIS has no Fortran names for the rest. A number that they take by value is taken as its whole register here.
 * A narrow one lies in the low half, which is where the pointer to it leads. */

int METIS_NodeNDP(int64_t nvtxs, void *xadj, void *adjncy, void *vwgt, int64_t npes, void *options, void *perm,
                  void *iperm, void *sizes) {
  TRY_PORTABLE(METIS_NodeNDP, nvtxs, xadj, adjncy, vwgt, npes, options, perm, iperm, sizes);
  return serve(NODE_NDP, (metis_call){MATRIX, .count = &nvtxs, .nparts = &npes, .options = options, .perm = perm,
                                      .iperm = iperm, .sizes = sizes});
}

int METIS_ComputeVertexSeparator(void *nvtxs, void *xadj, void *adjncy, void *vwgt, void *options, void *sepsize,
                                 void *part) {
  TRY_PORTABLE(METIS_ComputeVertexSeparator, nvtxs, xadj, adjncy, vwgt, options, sepsize, part);
  return serve(VERTEX_SEPARATOR,
               (metis_call){MATRIX, .count = nvtxs, .options = options, .objval = sepsize, .part = part});
}

int METIS_NodeRefine(int64_t nvtxs, void *xadj, void *vwgt, void *adjncy, void *where, void *hmarker, double ubfactor) {
  TRY_PORTABLE(METIS_NodeRefine, nvtxs, xadj, vwgt, adjncy, where, hmarker, ubfactor);
  return serve(NODE_REFINE,
               (metis_call){MATRIX, .count = &nvtxs, .part = where, .hmarker = hmarker, .ubvec = &ubfactor});
}
