/* The interface of ParMETIS 4.0, as terapart serves it. Link with -lparmetis from this folder.
 *
 * All ranks of comm make a call together. It returns METIS_OK on all of them, or METIS_ERROR on all, and then one rank
 * says why on standard error. metis.h sets the widths of idx_t and real_t. Input arrays are only read.
 */
#ifndef TERAPART_OWN_PARMETIS_H
#define TERAPART_OWN_PARMETIS_H

#include <mpi.h>

#include "metis.h"

/* Builds search the text of this file for such lines. */
#define PARMETIS_MAJOR_VERSION 4
#define PARMETIS_MINOR_VERSION 0
#define PARMETIS_SUBMINOR_VERSION 3

/* For options[3] of the two calls that start from old blocks: a vertex's is its rank, or it stands in part. */
#define PARMETIS_PSR_COUPLED 1
#define PARMETIS_PSR_UNCOUPLED 2

/* These tune ParMETIS's own method or its log, and have no effect. */
#define PARMETIS_MTYPE_LOCAL 1
#define PARMETIS_MTYPE_GLOBAL 2
#define PARMETIS_SRTYPE_GREEDY 1
#define PARMETIS_SRTYPE_2PHASE 2
#define PARMETIS_DBGLVL_TIME 1
#define PARMETIS_DBGLVL_INFO 2
#define PARMETIS_DBGLVL_PROGRESS 4
#define PARMETIS_DBGLVL_REFINEINFO 8
#define PARMETIS_DBGLVL_MATCHINFO 16
#define PARMETIS_DBGLVL_RMOVEINFO 32
#define PARMETIS_DBGLVL_REMAP 64

#ifdef __cplusplus
extern "C" {
#endif

/* Rank r has the vertices from vtxdist[r] to before vtxdist[r + 1]. xadj is its own, and adjncy holds global numbers.
 * wgtflag is 1 for adjwgt, 2 for vwgt, and 3 for both. With a numflag of 1, all indices and part count from 1.
 * If options[0] is not 0, options[2] is the seed. */
int ParMETIS_V3_PartKway(idx_t *vtxdist, idx_t *xadj, idx_t *adjncy, idx_t *vwgt, idx_t *adjwgt, idx_t *wgtflag,
                         idx_t *numflag, idx_t *ncon, idx_t *nparts, real_t *tpwgts, real_t *ubvec, idx_t *options,
                         idx_t *edgecut, idx_t *part, MPI_Comm *comm);

/* The same. The coordinates are not needed. */
int ParMETIS_V3_PartGeomKway(idx_t *vtxdist, idx_t *xadj, idx_t *adjncy, idx_t *vwgt, idx_t *adjwgt, idx_t *wgtflag,
                             idx_t *numflag, idx_t *ndims, real_t *xyz, idx_t *ncon, idx_t *nparts, real_t *tpwgts,
                             real_t *ubvec, idx_t *options, idx_t *edgecut, idx_t *part, MPI_Comm *comm);

/* One block for each rank, from the coordinates alone. */
int ParMETIS_V3_PartGeom(idx_t *vtxdist, idx_t *ndims, real_t *xyz, idx_t *part, MPI_Comm *comm);

/* Improves the old blocks. */
int ParMETIS_V3_RefineKway(idx_t *vtxdist, idx_t *xadj, idx_t *adjncy, idx_t *vwgt, idx_t *adjwgt, idx_t *wgtflag,
                           idx_t *numflag, idx_t *ncon, idx_t *nparts, real_t *tpwgts, real_t *ubvec, idx_t *options,
                           idx_t *edgecut, idx_t *part, MPI_Comm *comm);

/* Balances the old blocks, and lowers itr * cut + the sum of vsize over the vertices that move. */
int ParMETIS_V3_AdaptiveRepart(idx_t *vtxdist, idx_t *xadj, idx_t *adjncy, idx_t *vwgt, idx_t *vsize, idx_t *adjwgt,
                               idx_t *wgtflag, idx_t *numflag, idx_t *ncon, idx_t *nparts, real_t *tpwgts,
                               real_t *ubvec, real_t *itr, idx_t *options, idx_t *edgecut, idx_t *part, MPI_Comm *comm);

/* Partitions the dual graph, in which elements are neighbours if they share ncommonnodes nodes. */
int ParMETIS_V3_PartMeshKway(idx_t *elmdist, idx_t *eptr, idx_t *eind, idx_t *elmwgt, idx_t *wgtflag, idx_t *numflag,
                             idx_t *ncon, idx_t *ncommonnodes, idx_t *nparts, real_t *tpwgts, real_t *ubvec,
                             idx_t *options, idx_t *edgecut, idx_t *part, MPI_Comm *comm);

/* Returns that graph. Give both arrays to free or METIS_Free. */
int ParMETIS_V3_Mesh2Dual(idx_t *elmdist, idx_t *eptr, idx_t *eind, idx_t *numflag, idx_t *ncommonnodes, idx_t **xadj,
                          idx_t **adjncy, MPI_Comm *comm);

/* order gets each own row's new number. sizes has room for twice the number of ranks, and gets the top of the tree. */
int ParMETIS_V3_NodeND(idx_t *vtxdist, idx_t *xadj, idx_t *adjncy, idx_t *numflag, idx_t *options, idx_t *order,
                       idx_t *sizes, MPI_Comm *comm);

/* The same with weights. Of the rest only the seed counts, and any may be NULL. */
int ParMETIS_V32_NodeND(idx_t *vtxdist, idx_t *xadj, idx_t *adjncy, idx_t *vwgt, idx_t *numflag, idx_t *mtype,
                        idx_t *rtype, idx_t *p_nseps, idx_t *s_nseps, real_t *ubfrac, idx_t *seed, idx_t *dbglvl,
                        idx_t *order, idx_t *sizes, MPI_Comm *comm);

#ifdef __cplusplus
}
#endif

#endif
