/* Stands for the metis.h of any version and width. Define UFACTOR as its place, and the two widths. */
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

enum {
  METIS_OPTION_CONTIG = UFACTOR - 5,
  METIS_OPTION_UFACTOR = UFACTOR,
  METIS_OPTION_NUMBERING = UFACTOR + 1
};

/* All arguments are pointers. */
int METIS_SetDefaultOptions(), METIS_Free(), METIS_PartGraphKway(), METIS_PartGraphRecursive();
int METIS_PartMeshDual(), METIS_PartMeshNodal(), METIS_MeshToDual(), METIS_MeshToNodal();
