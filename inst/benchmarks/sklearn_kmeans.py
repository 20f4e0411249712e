"""Times scikit-learn's KMeans for speed.R, and prints the faster algorithm's seconds and steps."""

import sys
import time

import numpy as np
from sklearn.cluster import KMeans


def run(x: np.ndarray, start: np.ndarray, algorithm: str, steps: int) -> tuple[float, int]:
    model = KMeans(len(start), init=start, n_init=1, max_iter=steps, tol=0, algorithm=algorithm)
    model.fit(x[:5000])  # Starts the thread pools.
    began = time.perf_counter()
    model.fit(x)
    return time.perf_counter() - began, model.n_iter_


def main(path: str, columns: int, k: int, steps: int) -> None:
    rows = np.fromfile(path).reshape(-1, columns)
    print(*min(run(rows[k:], rows[:k], name, steps) for name in ("lloyd", "elkan")))


if __name__ == "__main__":
    main(sys.argv[1], *map(int, sys.argv[2:]))
