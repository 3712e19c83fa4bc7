/* A program has the buffers that its own header's macros gave it. A later library may need more for
 * a solver, and then `orthant_init` refuses the buffer; if it takes one, the solve stays within it.
 * The scratch of `orthant_abundances` has no such reservation, and must do for ever. */
#include <stdio.h>

#include "typed.h"

enum { MOST_ROWS = 24, MOST_COLUMNS = 40, MOST_CLUSTERS = 7 };

static real data[MOST_ROWS * MOST_COLUMNS];
static uint32_t refusals;

static real distance(void *length, const real *x, real *gradient) {
    real sum = 0;
    for (size_t at = 0; at < *(size_t *)length; at++) {
        gradient[at] = 2 * (x[at] - data[at]);
        sum += (x[at] - data[at]) * (x[at] - data[at]);
    }
    return sum;
}

static void solve_or_refuse(const orthant_problem *problem, size_t n, size_t d, size_t k, size_t bytes) {
    orthant_solver *solver;
    size_t needed, length = n * k;
    OK(orthant_size(problem, n, d, k, &needed));
    CHECK(bytes < sizeof memory);
    memset(memory, 0xff, sizeof memory);
    if (needed > bytes) {
        FAILS(orthant_init(problem, n, d, k, memory, bytes, &solver), LENGTH);
        CHECK(solver == NULL && memory[0] == UINT64_MAX);
        refusals++;
        return;
    }
    OK(orthant_init(problem, n, d, k, memory, bytes, &solver));
    /* The data is symmetric whenever it is square. */
    for (size_t at = 0; at < COUNT(data); at++) {
        size_t width = d ? d : k;
        data[at] = (real)(1 + (at / width + 1) * (at % width + 1) % 7);
    }
    OK(d ? F(set_dense)(solver, data, n * d) : F(set_objective)(solver, distance, NULL, &length));
    OK(orthant_set_limit(solver, ORTHANT_MAX_STEPS, 100));
    OK(orthant_start(solver));
    memory_in_use = bytes;
    CHECK(finish(solver) > ORTHANT_RUNNING);
}

static void check_shape(size_t n, size_t d, size_t k) {
    solve_or_refuse(F(onmf)(), n, d, k, SIZE(ONMF)(n, d, k));
    solve_or_refuse(F(onmf_lean)(), n, d, k, SIZE(ONMF_LEAN)(n, d, k));
    solve_or_refuse(F(kmeans)(), n, d, k, SIZE(KMEANS)(n, d, k));
    solve_or_refuse(F(trace)(), n, n, k, SIZE(TRACE)(n, n, k));
    solve_or_refuse(F(projection)(), n, k, k, SIZE(PROJECTION)(n, k, k));
    solve_or_refuse(F(custom)(), n, 0, k, SIZE(CUSTOM)(n, 0, k));
    solve_or_refuse(F(custom_newton)(), n, 0, k, SIZE(CUSTOM_NEWTON)(n, 0, k));

    real shares[MOST_CLUSTERS], scratch[ORTHANT_ABUNDANCES_SCRATCH(MOST_CLUSTERS, MOST_COLUMNS)];
    for (size_t at = 0; at < k * d; at++) data[at] = (real)(1 + at % 5);
    OK(F(abundances)(data, k, d, data, shares, scratch, ORTHANT_ABUNDANCES_SCRATCH(k, d)));
}

int main(void) {
    check_shape(1, 1, 1);
    check_shape(MOST_CLUSTERS, 3, MOST_CLUSTERS);
    check_shape(MOST_ROWS, 2, 2);
    check_shape(9, MOST_COLUMNS, 4);
    check_shape(MOST_ROWS, MOST_COLUMNS, MOST_CLUSTERS);
    if (refusals) printf("%u of the header's buffers are now too small, and are refused\n", refusals);
    line("passed", NULL, 0);
    return 0;
}
