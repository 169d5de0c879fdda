/* Stands for the metis.h of any version. Define UFACTOR as that option's place, IDXTYPEWIDTH and REALTYPEWIDTH. */
#pragma once
#include <stdint.h>

#if IDXTYPEWIDTH == 64
typedef int64_t idx_t;
#else
typedef int32_t idx_t;
#endif

#if REALTYPEWIDTH == 64
typedef double real_t;
#else
typedef float real_t;
#endif

enum { METIS_OK = 1, METIS_ERROR_INPUT = -2, METIS_NOPTIONS = 40 };
enum { METIS_OPTION_OBJTYPE = 1, METIS_OPTION_UFACTOR = UFACTOR, METIS_OPTION_NUMBERING = UFACTOR + 1 };

typedef int metis_for_graphs(idx_t *nvtxs, idx_t *ncon, idx_t *xadj, idx_t *adjncy, idx_t *vwgt, idx_t *vsize,
                             idx_t *adjwgt, idx_t *nparts, real_t *tpwgts, real_t *ubvec, idx_t *options,
                             idx_t *objval, idx_t *part);
metis_for_graphs METIS_PartGraphKway, METIS_PartGraphRecursive;
int METIS_PartMeshDual(idx_t *ne, idx_t *nn, idx_t *eptr, idx_t *eind, idx_t *vwgt, idx_t *vsize, idx_t *ncommon,
                       idx_t *nparts, real_t *tpwgts, idx_t *options, idx_t *objval, idx_t *epart, idx_t *npart);
int METIS_PartMeshNodal(idx_t *ne, idx_t *nn, idx_t *eptr, idx_t *eind, idx_t *vwgt, idx_t *vsize, idx_t *nparts,
                        real_t *tpwgts, idx_t *options, idx_t *objval, idx_t *epart, idx_t *npart);
int METIS_MeshToDual(idx_t *ne, idx_t *nn, idx_t *eptr, idx_t *eind, idx_t *ncommon, idx_t *numflag, idx_t **xadj,
                     idx_t **adjncy);
int METIS_MeshToNodal(idx_t *ne, idx_t *nn, idx_t *eptr, idx_t *eind, idx_t *numflag, idx_t **xadj, idx_t **adjncy);
int METIS_SetDefaultOptions(idx_t *options);
int METIS_Free(void *array);
