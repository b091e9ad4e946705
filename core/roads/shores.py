"""Areas from the pieces of their outlines. The sea is the hardest: an extract has only its coast."""

from collections import defaultdict
from collections.abc import Iterable, Iterator

import numpy as np

_CORNERS = np.array([(0, 0), (0, 1), (1, 1), (1, 0)], dtype=float)  # anticlockwise from the south-west
_MOST_FLOODED = 0.05  # of the roads. With more in the sea, the coast has gaps and can't be trusted


def joined(pieces: Iterable[np.ndarray], *, turning: bool) -> list[np.ndarray]:
    """Pieces that share an end, made one. With `turning`, a piece may be taken backwards."""
    pieces = list(pieces)
    starting: dict[bytes, list[tuple[int, int]]] = defaultdict(list)
    for number, piece in enumerate(pieces):
        for step in (1, -1) if turning else (1,):
            starting[piece[::step][0].tobytes()].append((number, step))
    ends = {piece[-1].tobytes() for piece in pieces}
    used: set[int] = set()
    chains = []
    for first in sorted(range(len(pieces)), key=lambda number: pieces[number][0].tobytes() in ends):
        chain: list[np.ndarray] = []
        following = [(first, 1)]
        while found := next((one for one in following if one[0] not in used), None):
            used.add(found[0])
            chain.append(pieces[found[0]][:: found[1]])
            if (chain[-1][-1] == chain[0][0]).all():
                break
            following = starting[chain[-1][-1].tobytes()]
        if chain:
            chains.append(np.concatenate(chain))
    return chains


def is_ring(line: np.ndarray) -> bool:
    return len(line) > 3 and bool((line[0] == line[-1]).all())


def turned(ring: np.ndarray, *, anticlockwise: bool) -> np.ndarray:
    north, east = (ring - ring[0]).T
    return ring if (east[:-1] @ north[1:] > east[1:] @ north[:-1]) == anticlockwise else ring[::-1]


def sea(coast: list[np.ndarray], land: np.ndarray) -> list[np.ndarray]:
    """The rings of the sea, within the box around some points on land. It lies to the right of a coast."""
    low, size = land.min(axis=0), np.maximum(np.ptp(land, axis=0), 1e-6)
    lines = [(line[::-1] - low) / size for line in joined(coast, turning=False)]  # with the sea on the left
    rings: list[np.ndarray] = []
    crossings: list[np.ndarray] = []
    for line in lines:
        inside = ((line > 0) & (line < 1)).all(axis=1)
        if is_ring(line) and inside.all():
            rings.append(line)
        else:
            crossings += _crossings(line, inside)
    if crossings:
        rings += _closed_along_edge(crossings)
    elif rings:  # islands alone
        rings.append(_CORNERS[[0, 1, 2, 3, 0]])
    sample = (land[:: max(1, len(land) // 200)] - low) / size
    flooded = np.mean([sum(_winding(ring, point) for ring in rings) != 0 for point in sample])
    return [ring * size + low for ring in rings] if flooded <= _MOST_FLOODED else []


def _crossings(line: np.ndarray, inside: np.ndarray) -> Iterator[np.ndarray]:
    """The parts of a line inside the unit square, each from its edge to its edge."""
    if is_ring(line):
        order = np.roll(np.arange(len(line) - 1), -int(inside.argmin()))
        line, inside = line[[*order, order[0]]], inside[[*order, order[0]]]
    for first, end in np.flatnonzero(np.diff(inside, prepend=False, append=False)).reshape(-1, 2):
        before, after = line[max(first - 1, 0)], line[min(end, len(line) - 1)]
        yield np.vstack([_on_edge(line[first], before), line[first:end], _on_edge(line[end - 1], after)])


def _on_edge(inner: np.ndarray, outer: np.ndarray) -> np.ndarray:
    """Where a segment leaves the unit square. A coast that stops short is led to the nearest edge."""
    if (inner == outer).all():
        axis = np.minimum(inner, 1 - inner).argmin()
        return np.where(np.arange(2) == axis, inner.round(), inner)
    step = outer - inner
    share = np.divide((step > 0) - inner, step, out=np.full(2, np.inf), where=step != 0).min()
    return inner + share * step


def _round_edge(point: np.ndarray) -> float:
    """How far anticlockwise from the south-west a point of the edge lies, from 0 to 4."""
    north, east = point
    side = int(np.argmin([north, 1 - east, 1 - north, east]))
    return side + (east, north, 1 - east, 1 - north)[side]


def _closed_along_edge(crossings: list[np.ndarray]) -> Iterator[np.ndarray]:
    entries = np.array([_round_edge(line[0]) for line in crossings])
    left = set(range(len(crossings)))
    while left:
        parts, number = [], min(left)
        while number in left:
            left.remove(number)
            line = crossings[number]
            leaves = _round_edge(line[-1])
            ahead = (entries - leaves) % 4
            number = int(ahead.argmin())
            parts += [line, _CORNERS[np.arange(int(leaves) + 1, int(leaves + ahead[number]) + 1) % 4]]
        yield np.vstack([*parts, parts[0][:1]])


def _winding(ring: np.ndarray, point: np.ndarray) -> int:
    north, east = (ring - point).T
    rising = np.diff((north > 0).astype(int))
    return int(rising[rising * (east[:-1] * north[1:] - east[1:] * north[:-1]) > 0].sum())
