"""Times scikit-learn's KMeans for speed.R, and prints the faster algorithm's seconds a step."""

import sys
import time

import numpy as np
from sklearn.cluster import KMeans


def seconds_a_step(x: np.ndarray, start: np.ndarray, algorithm: str) -> float:
    model = KMeans(len(start), init=start, n_init=1, max_iter=20, tol=0, algorithm=algorithm)
    model.fit(x[:5000])  # Starts the thread pools.
    began = time.perf_counter()
    model.fit(x)
    return (time.perf_counter() - began) / model.n_iter_


def main(path: str, columns: int, k: int) -> None:
    rows = np.fromfile(path).reshape(-1, columns)
    print(min(seconds_a_step(rows[k:], rows[:k], name) for name in ("lloyd", "elkan")))


if __name__ == "__main__":
    main(sys.argv[1], int(sys.argv[2]), int(sys.argv[3]))
