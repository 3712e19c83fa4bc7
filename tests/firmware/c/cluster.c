/* programs/src/bin/cluster.rs, through the header. Both must print the same labels. */
#include <math.h>

#include "board.h"
#include "orthant.h"
#include "sensor.h"

static ORTHANT_BUFFER(memory, ORTHANT_ONMF_LEAN_SIZE_F32(ROWS, BANDS, PARTS));
static orthant_solver *solver;
static float frame[ROWS * BANDS];
static int32_t labels[ROWS];

static orthant_code outcome;
static uint32_t total, longest_step;

static void solve(void) {
    board_lap();
    outcome = orthant_restart(solver);
    longest_step = total = board_lap();
    while (outcome == ORTHANT_OK || outcome == ORTHANT_RUNNING) {
        outcome = orthant_step(solver);
        uint32_t step = board_lap();
        total += step;
        longest_step = step > longest_step ? step : longest_step;
    }
}

int main(void) {
    const orthant_problem *problem = orthant_onmf_lean_f32();
    CHECK(orthant_init(problem, ROWS, BANDS, PARTS, memory, sizeof memory, &solver) == ORTHANT_OK);
    CHECK(orthant_set_effort(solver, ORTHANT_FAST) == ORTHANT_OK);
    CHECK(orthant_set_dense_f32(solver, frame, ROWS * BANDS) == ORTHANT_OK);
    line("measured workspace", (uint32_t[]){sizeof memory}, 1);

    for (uint32_t time = 0; time < FRAMES; time++) {
        for (uint32_t at = 0; at < ROWS * BANDS; at++) {
            frame[at] = (float)reading(time, at / BANDS, at % BANDS);
        }
        uint32_t stack = board_stack_of(solve), steps;
        CHECK(outcome == ORTHANT_CONVERGED);

        frame[100] = NAN;
        CHECK(orthant_restart(solver) == ORTHANT_ERROR_NOT_FINITE);

        CHECK(orthant_answer_f32(solver, labels, NULL, ROWS) == ORTHANT_OK);
        CHECK(orthant_count(solver, ORTHANT_STEPS, &steps) == ORTHANT_OK);
        line("labels", (const uint32_t *)labels, ROWS);
        line("measured solve", (uint32_t[]){total, longest_step, steps, stack}, 4);
    }
    return 0;
}
