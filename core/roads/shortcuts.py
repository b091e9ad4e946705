"""A smaller graph with the same times between some of its vertices, for searching many times over."""

import numpy as np
from scipy.sparse import csr_array

_MOST_SHORTCUTS = 30  # in place of one vertex
_WORTH_A_ROUND = 0.04  # of the vertices


def matrix_of(
    tail: np.ndarray, head: np.ndarray, cost: np.ndarray, size: int
) -> tuple[csr_array, np.ndarray]:
    """Also the edge behind each entry: of parallel edges, which a matrix would add up, the least."""
    pairs = tail.astype(np.int64) * size + head
    order = np.argsort(pairs, kind="stable")
    first = np.diff(pairs[order], prepend=-1) != 0
    group, ordered = first.cumsum() - 1, cost[order]
    least = np.flatnonzero(ordered == np.minimum.reduceat(ordered, np.flatnonzero(first))[group])
    edges = order[least[np.diff(group[least], prepend=-1) != 0]]
    starts = np.append(0, np.bincount(tail[edges], minlength=size).cumsum()).astype(np.int32)
    return csr_array((cost[edges], head[edges].astype(np.int32), starts), shape=(size, size)), edges


def contracted(matrix: csr_array, stops: np.ndarray) -> tuple[csr_array, np.ndarray]:
    """Also the stops' new numbers.

    Each round takes out vertices that have few edges, no two of them neighbours, and joins every way into
    one to every way out of it.
    """
    while True:
        size, leaving = matrix.shape[0], np.diff(matrix.indptr)
        tail, head, cost = np.repeat(np.arange(size), leaving), matrix.indices, matrix.data
        shortcuts = leaving * np.bincount(head, minlength=size)
        goes = shortcuts <= _MOST_SHORTCUTS
        goes[stops] = False
        rank = shortcuts + np.arange(size) * 0.6180339887 % 1  # so that ties fall evenly along a road
        both = goes[tail] & goes[head]
        goes[np.where(rank[tail] > rank[head], tail, head)[both]] = False
        if goes.sum() < _WORTH_A_ROUND * size:
            return matrix, stops
        into, kept = np.flatnonzero(goes[head]), np.flatnonzero(~goes[tail] & ~goes[head])
        out = ranges(matrix.indptr[head[into]], matrix.indptr[head[into] + 1])
        into = np.repeat(into, leaving[head[into]])
        onward = tail[into] != head[out]
        into, out = into[onward], out[onward]
        number = (~goes).cumsum() - 1
        ends = number[tail[np.append(kept, into)]], number[head[np.append(kept, out)]]
        matrix = matrix_of(*ends, np.append(cost[kept], cost[into] + cost[out]), number[-1] + 1)[0]
        stops = number[stops]


def ranges(first: np.ndarray, end: np.ndarray) -> np.ndarray:
    """Every number from each first up to its end."""
    counts = np.maximum(end - first, 0)
    return np.arange(counts.sum()) + np.repeat(first - counts.cumsum() + counts, counts)
