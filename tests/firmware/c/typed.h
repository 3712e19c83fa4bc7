/* The tests that include this are compiled twice, with and without -DDOUBLE. */
#ifndef TYPED_H
#define TYPED_H

#include <float.h>
#include <math.h>
#include <string.h>

#include "board.h"
#include "orthant.h"

#ifdef DOUBLE
typedef double real;
typedef float other_real;
#define F(name) orthant_##name##_f64
#define OTHER(name) orthant_##name##_f32
#define SIZE(name) ORTHANT_##name##_SIZE_F64
#define LARGEST DBL_MAX
#define TOLERANCE 1e-7
#else
typedef float real;
typedef double other_real;
#define F(name) orthant_##name##_f32
#define OTHER(name) orthant_##name##_f64
#define SIZE(name) ORTHANT_##name##_SIZE_F32
#define LARGEST FLT_MAX
#define TOLERANCE 2e-3
#endif

#define COUNT(array) (sizeof(array) / sizeof *(array))
#define OK(call) check((call) == ORTHANT_OK, #call, __LINE__)
#define FAILS(call, error) check((call) == ORTHANT_ERROR_##error, #call, __LINE__)
#define NEAR(found, expected) CHECK(fabs((double)(found) - (double)(expected)) <= TOLERANCE)

static ORTHANT_BUFFER(memory, 48 * 1024);
static size_t memory_in_use;

/* A solver in exactly the bytes that it asks for. They, and those behind them, start as NaN. */
static inline orthant_solver *make(const orthant_problem *problem, size_t n, size_t d, size_t k) {
    orthant_solver *solver;
    OK(orthant_size(problem, n, d, k, &memory_in_use));
    CHECK(memory_in_use < sizeof memory);
    memset(memory, 0xff, sizeof memory);
    OK(orthant_init(problem, n, d, k, memory, memory_in_use, &solver));
    return solver;
}

static inline orthant_code finish(orthant_solver *solver) {
    orthant_code status;
    while ((status = orthant_step(solver)) == ORTHANT_RUNNING) {}
    for (size_t at = memory_in_use; at < sizeof memory; at++) {
        CHECK(((unsigned char *)memory)[at] == 0xff);
    }
    return status;
}

static inline real figure(orthant_solver *solver, int32_t name) {
    real value;
    OK(F(figure)(solver, name, &value));
    return value;
}

static inline uint32_t count(orthant_solver *solver, int32_t name) {
    uint32_t value;
    OK(orthant_count(solver, name, &value));
    return value;
}

#endif
