/* The exports of ParMETIS. Every argument is a pointer, so one function serves all widths and both kinds of MPI. */
#include <stdbool.h>
#include <stdio.h>

#include "engine.h"
#include "stand_in.h"

/* ParmetisArguments.cs mirrors these two. */
typedef enum {
  PART_KWAY, REFINE_KWAY, ADAPTIVE_REPART, PART_MESH_KWAY, MESH_TO_DUAL, PART_GEOM, NODE_ND
} parmetis_function;

typedef struct {
  parmetis_function function;
  int is_fortran;
  const char *declared;
  void *comm;
  void *dist, *offsets, *items, *numflag, *ncommon;
  void *vwgt, *vsize, *adjwgt, *wgtflag, *ndims, *xyz;
  void *ncon, *nparts, *tpwgts, *ubvec, *itr, *options, *seed;
  void *edgecut, *part, *xadj, *adjncy, *order, *sizes;
  /* These tune ParMETIS's own method, and have no effect. */
  void *mtype, *rtype, *p_nseps, *s_nseps, *ubfrac, *dbglvl;
} parmetis_call;

int engine_parmetis(void *call);

static int serve(parmetis_call call) {
  const char *obstacle = engine_obstacle();
  if (obstacle != NULL) {
    fprintf(stderr, "terapart: %s\n", obstacle);
    return METIS_ERROR;
  }
  call.declared = declared_abi();
  return run_engine_here(engine_parmetis, &call);
}

/* A function's arguments before comm are listed once, and put in each of these forms. */
#define PARAMETER(name) void *name,
#define ARGUMENT(name) name,
#define FIELD(name) .name = name,

#define DEFINE(name, exported, kind, ARGUMENTS, fortran)                                                  \
  int name(ARGUMENTS(PARAMETER) void *comm) {                                                             \
    __typeof__(name) *portable = portable_export(#exported);                                              \
    if (portable != NULL)                                                                                 \
      return portable(ARGUMENTS(ARGUMENT) comm);                                                          \
    return serve((parmetis_call){ARGUMENTS(FIELD).function = kind, .is_fortran = fortran, .comm = comm}); \
  }

/* Fortran's communicator is an integer, so its names have a function of their own. */
#define EXPORT(name, lower, upper, kind, ARGUMENTS)           \
  DEFINE(name, name, kind, ARGUMENTS, false)                  \
  static DEFINE(fortran_##lower, lower, kind, ARGUMENTS, true) \
  FORTRAN_NAMES(fortran_##lower, lower, upper)

#define LISTS(X) X(dist) X(offsets) X(items)
#define WEIGHTS(X) X(vwgt) X(adjwgt) X(wgtflag) X(numflag)
#define TARGETS(X) X(ncon) X(nparts) X(tpwgts) X(ubvec)
#define RESULT(X) X(options) X(edgecut) X(part)

#define KWAY(X) LISTS(X) WEIGHTS(X) TARGETS(X) RESULT(X)
EXPORT(ParMETIS_V3_PartKway, parmetis_v3_partkway, PARMETIS_V3_PARTKWAY, PART_KWAY, KWAY);
EXPORT(ParMETIS_V3_RefineKway, parmetis_v3_refinekway, PARMETIS_V3_REFINEKWAY, REFINE_KWAY, KWAY);

#define GEOM_KWAY(X) LISTS(X) WEIGHTS(X) X(ndims) X(xyz) TARGETS(X) RESULT(X)
EXPORT(ParMETIS_V3_PartGeomKway, parmetis_v3_partgeomkway, PARMETIS_V3_PARTGEOMKWAY, PART_KWAY, GEOM_KWAY);

#define GEOM(X) X(dist) X(ndims) X(xyz) X(part)
EXPORT(ParMETIS_V3_PartGeom, parmetis_v3_partgeom, PARMETIS_V3_PARTGEOM, PART_GEOM, GEOM);

#define ADAPTIVE(X) LISTS(X) X(vwgt) X(vsize) X(adjwgt) X(wgtflag) X(numflag) TARGETS(X) X(itr) RESULT(X)
EXPORT(ParMETIS_V3_AdaptiveRepart, parmetis_v3_adaptiverepart, PARMETIS_V3_ADAPTIVEREPART, ADAPTIVE_REPART, ADAPTIVE);

#define MESH(X) LISTS(X) X(vwgt) X(wgtflag) X(numflag) X(ncon) X(ncommon) X(nparts) X(tpwgts) X(ubvec) RESULT(X)
EXPORT(ParMETIS_V3_PartMeshKway, parmetis_v3_partmeshkway, PARMETIS_V3_PARTMESHKWAY, PART_MESH_KWAY, MESH);

#define DUAL(X) LISTS(X) X(numflag) X(ncommon) X(xadj) X(adjncy)
EXPORT(ParMETIS_V3_Mesh2Dual, parmetis_v3_mesh2dual, PARMETIS_V3_MESH2DUAL, MESH_TO_DUAL, DUAL);

#define ORDER(X) LISTS(X) X(numflag) X(options) X(order) X(sizes)
EXPORT(ParMETIS_V3_NodeND, parmetis_v3_nodend, PARMETIS_V3_NODEND, NODE_ND, ORDER);

#define TUNING(X) X(mtype) X(rtype) X(p_nseps) X(s_nseps) X(ubfrac) X(seed) X(dbglvl)
#define TUNED_ORDER(X) LISTS(X) X(vwgt) X(numflag) TUNING(X) X(order) X(sizes)
EXPORT(ParMETIS_V32_NodeND, parmetis_v32_nodend, PARMETIS_V32_NODEND, NODE_ND, TUNED_ORDER);
