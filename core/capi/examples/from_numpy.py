"""Clusters a NumPy array through ctypes. From the repository's root:

cargo build --release -p orthant-capi
python3 core/capi/examples/from_numpy.py target/release/liborthant_c.so
"""

import ctypes
import sys
from ctypes import byref, c_size_t, c_void_p

import numpy as np
from numpy.typing import NDArray

RUNNING = 1


def cluster(
    library: ctypes.CDLL, data: NDArray[np.float64], k: int
) -> tuple[NDArray[np.int32], NDArray[np.float64], float]:
    """Gives ONMF's labels, weights and objective for the rows of `data`."""
    library.orthant_onmf_f64.restype = c_void_p
    library.orthant_text.restype = ctypes.c_char_p

    def call(name: str, *arguments: object) -> int:
        code: int = library[f"orthant_{name}"](*arguments)
        if code < 0:
            raise ValueError(library.orthant_text(code).decode())
        return code

    data = np.ascontiguousarray(data, dtype=np.float64)
    rows, columns = map(c_size_t, data.shape)
    problem = c_void_p(library.orthant_onmf_f64()), rows, columns, c_size_t(k)
    size, solver = c_size_t(), c_void_p()
    call("size", *problem, byref(size))
    memory = np.empty((size.value + 7) // 8, dtype=np.uint64)
    call("init", *problem, memory.ctypes, size, byref(solver))
    call("set_dense_f64", solver, data.ctypes, c_size_t(data.size))
    call("start", solver)
    while call("step", solver) == RUNNING:
        pass

    labels, weights = np.empty(len(data), dtype=np.int32), np.empty(len(data))
    objective = ctypes.c_double()
    call("answer_f64", solver, labels.ctypes, weights.ctypes, rows)
    call("figure_f64", solver, 0, byref(objective))
    return labels, weights, objective.value


def main() -> None:
    random = np.random.default_rng(0)
    planted = np.arange(300) % 3
    data = random.random((3, 20))[planted] * random.uniform(1, 2, (300, 1))
    data += 0.05 * random.random(data.shape)

    labels, weights, objective = cluster(ctypes.CDLL(sys.argv[1]), data, 3)

    x = np.eye(3)[labels] * weights[:, None]
    residual = np.sum((data - x @ (x.T @ data)) ** 2) / np.sum(data**2)
    np.testing.assert_allclose(x.T @ x, np.eye(3), atol=1e-12)
    np.testing.assert_allclose(objective, residual, atol=1e-12)
    np.testing.assert_array_equal(labels, labels[:3][planted])
    print("sizes", *np.bincount(labels))


if __name__ == "__main__":
    main()
