// Minimises an objective of one's own by Newton's method, from C++. From the repository's root:
//
//     cargo build --release -p orthant-capi
//     c++ core/capi/examples/objective.cpp -Icore/capi/include -Ltarget/release -lorthant_c
//     LD_LIBRARY_PATH=target/release ./a.out
#include <cmath>
#include <iostream>
#include <stdexcept>
#include <vector>

#include "orthant.h"

static orthant_code check(orthant_code code) {
    if (code < 0) throw std::runtime_error(orthant_text(code));
    return code;
}

int main() {
    const size_t n = 4, k = 2;
    std::vector<double> target = {0.1, 0.9, 0.2, 0.6, 0.8, 0.3, 0.7, 0.0};

    // f(X) = sum of cosh(X - target)
    auto evaluate = [](void *context, const double *x, double *gradient) {
        const auto &target = *static_cast<std::vector<double> *>(context);
        double sum = 0;
        for (size_t at = 0; at < target.size(); at++) {
            sum += std::cosh(x[at] - target[at]);
            gradient[at] = std::sinh(x[at] - target[at]);
        }
        return sum;
    };

    size_t bytes;
    check(orthant_size(orthant_custom_newton_f64(), n, 0, k, &bytes));
    std::vector<uint64_t> memory((bytes + 7) / 8);
    orthant_solver *solver;
    check(orthant_init(orthant_custom_newton_f64(), n, 0, k, memory.data(), bytes, &solver));
    check(orthant_set_objective_f64(solver, evaluate, nullptr, &target));
    check(orthant_start(solver));
    while (check(orthant_step(solver)) == ORTHANT_RUNNING) {}

    std::vector<int32_t> labels(n);
    check(orthant_answer_f64(solver, labels.data(), nullptr, n));
    std::cout << "labels";
    for (int32_t label : labels) std::cout << ' ' << label;
    std::cout << '\n';
}
