"""Orthant against itself: ten times the data, a second thread, and the smallest of jobs."""

import subprocess
import time
from pathlib import Path
from statistics import median

import generate
from compare import Side
from processes import environment, run_orthant


def print_growth(binary: Path, generated: Path, runs: int) -> None:
    print("| data | rows | seconds: 1, 2 threads | speed-up | matrix MB | peak MB | NMI % |")
    print("| --- " * 7 + "|")
    kinds = [("documents", generate.documents, 20, 604), ("cube", generate.cube, 8, 1600)]
    for name, make, k, row_bytes in kinds:
        sizes = []
        for rows in (100_000, 1_000_000):
            path = make(generated, rows)
            job = ["cluster", str(path), "-k", str(k), "--truth", str(generate.truth_of(path))]
            pairs = [[run_orthant(binary, job, threads) for threads in (1, 2)] for _ in range(runs)]
            one, two = (Side.of(list(taken), None) for taken in zip(*pairs, strict=True))
            sizes.append(one)
            print(
                f"| {name} | {rows:,} | {one.seconds:.2f}, {two.seconds:.2f} "
                f"| {one.seconds / two.seconds:.2f}× | {rows * row_bytes / 1e6:.0f} "
                f"| {one.megabytes:.0f} | {one.nmi:.1f} |",
                flush=True,
            )
        small, large = sizes
        slower, larger = large.seconds / small.seconds, large.megabytes / small.megabytes
        print(f"| {name} | growth | {slower:.1f}× | | 10× | {larger:.1f}× | |")


def print_small_job(binary: Path, generated: Path) -> None:
    path = generated / "small.csv"
    path.write_text("".join(f"{row % 3},{row % 5},{row % 7},1\n" for row in range(150)))
    variables = environment(1)
    del variables["OPENBLAS_NUM_THREADS"], variables["OMP_NUM_THREADS"]

    def once() -> float:
        began = time.perf_counter()
        subprocess.check_output([str(binary), "cluster", str(path), "-k", "3"], env=variables)
        return time.perf_counter() - began

    milliseconds = 1000 * median(once() for _ in range(51))
    print(f"Clustering 150 rows of 4 columns takes {milliseconds:.1f} ms as a whole process.")
