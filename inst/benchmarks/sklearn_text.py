"""Runs scikit-learn's usual recipe for text: tf-idf, 100 components, rows of length 1, k-means.

It reads counts in Matrix Market format, and prints the seconds and then each row's cluster. The
components go to a file, column by column.
"""

import sys
import time

import scipy.io
from sklearn.cluster import KMeans
from sklearn.decomposition import TruncatedSVD
from sklearn.feature_extraction.text import TfidfTransformer
from sklearn.preprocessing import normalize


def main(path: str, components_path: str, k: int, seed: int) -> None:
    counts = scipy.io.mmread(path).tocsr()
    began = time.perf_counter()
    weighted = TfidfTransformer(sublinear_tf=True).fit_transform(counts)
    places = normalize(TruncatedSVD(100, random_state=seed).fit_transform(weighted))
    labels = KMeans(k, n_init=1, random_state=seed).fit_predict(places)
    print(time.perf_counter() - began, *labels)
    places.T.tofile(components_path)


if __name__ == "__main__":
    main(*sys.argv[1:3], *map(int, sys.argv[3:]))
