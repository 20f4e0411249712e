"""k-means with equal sizes, by a whole minimum-cost flow at each step (Bradley, Bennett and Demiriz 2000).

That is the method of the package k-means-constrained, and this uses its solver, start and tolerance.
It prints the seconds of one start, and then each row's cluster.
"""

import sys
import time

import numpy as np
from ortools.graph.python.min_cost_flow import SimpleMinCostFlow
from sklearn.cluster import kmeans_plusplus
from sklearn.metrics.pairwise import euclidean_distances


def equal_labels(squares: np.ndarray) -> np.ndarray:
    n, k = squares.shape
    rows, clusters = np.divmod(np.arange(n * k), k)
    network = SimpleMinCostFlow()
    arcs = network.add_arcs_with_capacity_and_unit_cost(
        rows, n + clusters, np.ones(n * k, int), np.rint(100 * squares).astype(int).ravel()
    )
    network.set_nodes_supplies(np.arange(n + k), np.repeat([1, -(n // k)], [n, k]))
    if network.solve() != network.OPTIMAL:
        sys.exit("k must divide the number of rows.")
    return network.flows(arcs).reshape(n, k).argmax(axis=1)


def main(path: str, columns: int, k: int) -> None:
    x = np.fromfile(path).reshape(-1, columns)
    began = time.perf_counter()
    centers, _ = kmeans_plusplus(x, k, random_state=1)
    for _ in range(300):
        labels = equal_labels(euclidean_distances(x, centers, squared=True))
        before, centers = centers, np.array([x[labels == h].mean(axis=0) for h in range(k)])
        if np.square(centers - before).sum() <= 1e-4 * x.var(axis=0).mean():
            break
    print(time.perf_counter() - began, *labels)


if __name__ == "__main__":
    main(sys.argv[1], *map(int, sys.argv[2:]))
