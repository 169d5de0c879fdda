/* Tells libterapart how your metis.h is configured: its version, and the widths of idx_t and real_t.
 * Include it in any one C or C++ file of a program that calls METIS, or compile with -include terapart_metis.h.
 */
#ifndef TERAPART_METIS_H
#define TERAPART_METIS_H

/* Our own metis.h includes this file. */
#ifndef TERAPART_OWN_METIS_H
#include <metis.h>
#endif

#define TERAPART_TEXT(number) #number
#define TERAPART_WIDTHS(index, real) ",idx" TERAPART_TEXT(index) ",real" TERAPART_TEXT(real)

#ifdef __cplusplus
extern "C" {
#endif

/* The places of the options tell the version more surely than its number does. */
extern const char *terapart_metis_abi;
__attribute__((weak, visibility("default"))) const char *terapart_metis_abi =
    METIS_OPTION_UFACTOR == 16   ? "5.1" TERAPART_WIDTHS(IDXTYPEWIDTH, REALTYPEWIDTH)
    : METIS_OPTION_UFACTOR == 17 ? "5.2" TERAPART_WIDTHS(IDXTYPEWIDTH, REALTYPEWIDTH)
    : METIS_OPTION_UFACTOR == 18 ? "5.1.1" TERAPART_WIDTHS(IDXTYPEWIDTH, REALTYPEWIDTH)
                                 : "a-version-with-other-options";

#ifdef __cplusplus
}
#endif

#endif
