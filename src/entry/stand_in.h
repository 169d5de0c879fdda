/* What the exports of METIS and of ParMETIS share. */
#ifndef TERAPART_STAND_IN_H
#define TERAPART_STAND_IN_H

#include <stdlib.h>

enum { METIS_OK = 1, METIS_ERROR_INPUT = -2, METIS_ERROR_MEMORY = -3, METIS_ERROR = -4 };

/* A caller defines this by including terapart_metis.h. */
extern const char *terapart_metis_abi __attribute__((weak));

static inline const char *declared_abi(void) {
  return &terapart_metis_abi != NULL ? terapart_metis_abi : getenv("TERAPART_METIS");
}

#define ALIAS(function, name) extern __typeof__(function) name __attribute__((alias(#function)))

/* Compilers differ in the case of a Fortran name, and in the underscores after it. */
#define FORTRAN_NAMES(function, lower, upper) \
  ALIAS(function, upper);                     \
  ALIAS(function, lower);                     \
  ALIAS(function, lower##_);                  \
  ALIAS(function, lower##__)

#endif
