"""Times scikit-learn's KMeans, and prints the faster algorithm's seconds and steps.

The file holds k starting centres and then the rows. With 0 steps, the centres are ignored and the
whole default call is timed, with one k-means++ start. With -1, log1p and StandardScaler come first.
The rows' labels then replace the file.
"""

import sys
import time

import numpy as np
from sklearn.cluster import KMeans
from sklearn.preprocessing import StandardScaler


def run(model: KMeans, x: np.ndarray, is_raw: bool) -> tuple[float, int]:
    # Starts the thread pools and touches memory, as earlier calls have done on the other side.
    KMeans(2, n_init=1, max_iter=2).fit(x)
    began = time.perf_counter()
    model.fit(StandardScaler().fit_transform(np.log1p(x)) if is_raw else x)
    return time.perf_counter() - began, model.n_iter_


def main(path: str, columns: int, k: int, steps: int) -> None:
    rows = np.fromfile(path).reshape(-1, columns)
    if steps <= 0:
        models = [KMeans(k, n_init=1)]
    else:
        models = [
            KMeans(k, init=rows[:k], n_init=1, max_iter=steps, tol=0, algorithm=name)
            for name in ("lloyd", "elkan")
        ]
    print(*min(run(model, rows[k:], steps < 0) for model in models))
    models[0].labels_.astype(np.int32).tofile(path)


if __name__ == "__main__":
    main(sys.argv[1], *map(int, sys.argv[2:]))
