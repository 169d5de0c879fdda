/* Has CHOLMOD solve Poisson's equation in a cube, by each of its two orders that call METIS. Prints the line of the
 * first check that fails. */
#include <cholmod.h>

#include "check.h"

enum { SIDE = 16, ROWS = SIDE * SIDE * SIDE };

static cholmod_common common;

static cholmod_sparse *make_matrix(void) {
  enum { UPPER_TRIANGLE = 1 };
  cholmod_sparse *matrix = cholmod_allocate_sparse(ROWS, ROWS, 4 * ROWS, 1, 1, UPPER_TRIANGLE, CHOLMOD_REAL, &common);
  int *starts = matrix->p, *rows = matrix->i, count = 0;
  double *values = matrix->x;
  for (int column = 0; column < ROWS; starts[++column] = count) {
    for (int step = SIDE * SIDE; step > 0; step /= SIDE) {
      if (column / step % SIDE == 0) continue;
      rows[count] = column - step;
      values[count++] = -1;
    }
    rows[count] = column;
    values[count++] = 6;
  }
  return matrix;
}

static cholmod_factor *analyze(cholmod_sparse *matrix, int ordering) {
  common.nmethods = 1;
  common.method[0].ordering = ordering;
  cholmod_factor *factor = cholmod_analyze(matrix, &common);
  /* CHOLMOD would fall back on another order if this one failed. */
  CHECK(factor != NULL && factor->ordering == ordering);
  return factor;
}

static void solve(cholmod_sparse *matrix, cholmod_factor *factor) {
  double one[] = {1, 0}, minus_one[] = {-1, 0};
  CHECK(cholmod_factorize(matrix, factor, &common) && common.status == CHOLMOD_OK);
  cholmod_dense *residual = cholmod_ones(ROWS, 1, CHOLMOD_REAL, &common);
  cholmod_dense *solution = cholmod_solve(CHOLMOD_A, factor, residual, &common);
  CHECK(cholmod_sdmult(matrix, 0, minus_one, one, solution, residual, &common));
  CHECK(cholmod_norm_dense(residual, 0, &common) < 1e-10);
}

int main(void) {
  cholmod_start(&common);
  common.postorder = 0;
  cholmod_sparse *matrix = make_matrix();
  analyze(matrix, CHOLMOD_NATURAL);
  double entries_of_band = common.lnz;

  int orderings[] = {CHOLMOD_METIS, CHOLMOD_NESDIS};
  for (int index = 0; index < 2; index++) {
    cholmod_factor *factor = analyze(matrix, orderings[index]);
    CHECK(common.lnz < entries_of_band / 3);
    solve(matrix, factor);
  }
  return 0;
}
