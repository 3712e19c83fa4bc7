/* Clusters six rows, and labels a new one. From the repository's root:
 *
 *     cargo build --release -p orthant-capi
 *     cc core/capi/examples/cluster.c -Icore/capi/include target/release/liborthant_c.a -lm
 */
#include <stdio.h>

#include "orthant.h"

enum { N = 6, D = 3, K = 2 };

static const float data[N * D] = {9, 1, 0, 4, 1, 0, 7, 0, 1, 0, 2, 8, 1, 1, 5, 0, 3, 9};
static ORTHANT_BUFFER(memory, ORTHANT_ONMF_SIZE_F32(N, D, K));

#define TRY(call)                                                    \
    do {                                                             \
        orthant_code code = (call);                                  \
        if (code < 0) {                                              \
            fprintf(stderr, "%s: %s\n", #call, orthant_text(code));  \
            return 1;                                                \
        }                                                            \
    } while (0)

int main(void) {
    orthant_solver *solver;
    TRY(orthant_init(orthant_onmf_f32(), N, D, K, memory, sizeof memory, &solver));
    TRY(orthant_set_dense_f32(solver, data, N * D));
    TRY(orthant_start(solver));
    while (orthant_step(solver) == ORTHANT_RUNNING) {}

    int32_t labels[N], label;
    float parts[K * D], row[D] = {0, 1, 4};
    TRY(orthant_answer_f32(solver, labels, NULL, N));
    TRY(orthant_parts_f32(solver, parts, K * D));
    TRY(orthant_nearest_part_f32(parts, K, D, row, &label));

    printf("labels");
    for (int i = 0; i < N; i++) printf(" %d", (int)labels[i]);
    printf(" %d\n", (int)label);
    return 0;
}
