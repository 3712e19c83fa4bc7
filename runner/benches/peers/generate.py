"""Seeded data with a known answer. Each function writes its files once, and returns their path."""

from collections.abc import Callable
from pathlib import Path

import numpy as np
import scipy.io
import scipy.sparse

Writer = Callable[[Path, np.random.Generator], None]


def cached(path: Path, write: Writer) -> Path:
    if not path.exists():
        path.parent.mkdir(parents=True, exist_ok=True)
        partial = path.with_name(f"partial-{path.name}")
        write(partial, np.random.default_rng(0))
        partial.rename(path)
    return path


def truth_of(path: Path) -> Path:
    return path.with_name(f"{path.stem.removeprefix('partial-')}-truth.npy")


def planted_projection(folder: Path, rows: int, k: int, noise: float) -> Path:
    """A matrix whose nearest feasible point is known, by the paper's Proposition A.1."""

    def write(path: Path, random: np.random.Generator) -> None:
        labels = random.permutation(np.r_[np.arange(k), random.integers(k, size=rows - k)])
        x = np.zeros((rows, k))
        x[np.arange(rows), labels] = 1 + random.random(rows)
        diagonal = 0.5 + 3 * random.random(k)
        mixing = noise * np.sqrt(np.outer(diagonal, diagonal)) * random.random((k, k))
        np.fill_diagonal(mixing, diagonal)
        np.save(path, x / np.linalg.norm(x, axis=0) @ mixing)
        np.save(truth_of(path), labels)

    return cached(folder / f"planted-{rows}-{k}-{noise}.npy", write)


def table(folder: Path) -> Path:
    """200 MB of comma-separated numbers with six decimals."""

    def write(path: Path, random: np.random.Generator) -> None:
        np.savetxt(path, 100 * random.random((202_000, 100)), fmt="%.6f", delimiter=",")

    return cached(folder / "table.csv", write)


def market(folder: Path) -> Path:
    """200 MB of Matrix Market entries, as SciPy writes them."""

    def write(path: Path, random: np.random.Generator) -> None:
        shape = (200_000, 50_000)
        matrix = scipy.sparse.random_array(shape, density=6.1e-4, format="csr", rng=random)
        scipy.io.mmwrite(path, matrix)

    return cached(folder / "matrix.mtx", write)


def documents(folder: Path, rows: int, columns: int = 100_000, k: int = 20) -> Path:
    """Word counts, 50 distinct words a row: half common and half topical, by Zipf's law."""

    def write(path: Path, random: np.random.Generator) -> None:
        labels = random.integers(k, size=rows)
        share = columns // (k + 1)

        def ranks() -> np.ndarray:
            drawn = np.sort(((share - 25) ** random.random((rows, 25))).astype(np.int32) - 1)
            return drawn + np.arange(25, dtype=np.int32)

        words = np.hstack([ranks(), ranks() + (share * (labels[:, None] + 1)).astype(np.int32)])
        counts = random.geometric(0.6, size=words.size).astype(float)
        offsets = np.arange(0, words.size + 1, 50, dtype=np.int32)
        matrix = scipy.sparse.csr_array((counts, words.ravel(), offsets), shape=(rows, columns))
        scipy.sparse.save_npz(path, matrix, compressed=False)
        np.save(truth_of(path), labels)

    return cached(folder / f"documents-{rows}.npz", write)


def cube(folder: Path, rows: int, bands: int = 200, k: int = 8) -> Path:
    """Pixels that are mostly one of k smooth spectra, under varying light and noise."""

    def write(path: Path, random: np.random.Generator) -> None:
        labels = random.integers(k, size=rows)
        centres = random.random((k, 4, 1))
        spectra = 0.2 + np.exp(-(((np.linspace(0, 1, bands) - centres) / 0.06) ** 2)).sum(axis=1)
        pixels = np.lib.format.open_memmap(path, "w+", float, (rows, bands))
        for first in range(0, rows, 50_000):
            chosen = labels[first : first + 50_000]
            shares = np.eye(k)[chosen] + 0.3 * random.dirichlet(np.ones(k), len(chosen))
            clean = (0.5 + random.random((len(chosen), 1))) * (shares @ spectra)
            pixels[first : first + len(chosen)] = np.abs(random.normal(clean, 0.05))
        pixels.flush()
        np.save(truth_of(path), labels)

    return cached(folder / f"cube-{rows}.npy", write)
