/* Ends a client, with the line of the check that has failed. */
#include <stdio.h>
#include <stdlib.h>

#define CHECK(condition)                    \
  if (!(condition)) {                       \
    printf("line %d\n", __LINE__);          \
    exit(1);                                \
  }
