"""Curves as a network of borders between junctions, in which a shared border is there once."""

import math
from collections.abc import Callable, Sequence
from itertools import pairwise
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from wf._ext.proximity import near_edges
from wf.geometry.arrays import Points
from wf.geometry.region import connected

Flags = NDArray[np.bool_]
Indices = NDArray[np.intp]
Route = list[tuple[int, bool]]  # a curve's borders in order, and whether each is travelled forwards

_ROUNDING = 2e-15  # of the largest coordinate: some ten units in its last place


class Border(NamedTuple):
    points: Points
    closed: bool
    surplus: float = 0.0  # area to be taken off its left side


def noded(curves: Sequence[Points], closed: Sequence[bool]) -> tuple[list[Points], Flags]:
    """The curves with a vertex wherever another has one on them, and which of them meet any."""
    points = np.concatenate(curves)
    reach = _ROUNDING * float(np.abs(points).max())
    pairs, _ = near_edges(curves, reach, closed)
    meeting = np.zeros(len(curves), dtype=bool)
    meeting[pairs[:, ::2]] = True
    if not len(pairs):
        return list(curves), meeting
    starts, after = _rows(curves)
    z = points.view(complex)[:, 0]
    first, second = starts[pairs[:, 0]] + pairs[:, 1], starts[pairs[:, 2]] + pairs[:, 3]
    del pairs
    links, added = [], []
    for edge, own in ((first, second), (second, first)):
        for vertex in (own, after[own]):
            new = (z[vertex] != z[edge]) & (z[vertex] != z[after[edge]])
            a, b, p = edge[new], after[edge[new]], vertex[new]
            length = np.abs(z[b] - z[a])
            place = (z[p] - z[a]) * np.conj(z[b] - z[a]) / length
            at_a, at_b = np.abs(place) <= reach, np.abs(place - length) <= reach
            on = (np.abs(place.imag) <= reach) & (place.real > 0) & (place.real < length)
            on &= ~at_a & ~at_b
            links += [np.stack([p[at_a], a[at_a]]), np.stack([p[at_b], b[at_b]])]
            added.append(np.stack([a[on], p[on], (place.real / length)[on]]))
    rows, twins = np.unique(np.hstack(links), return_inverse=True)
    for group in connected(len(rows), twins.reshape(2, -1)):  # the same but for rounding
        z[rows[group]] = z[rows[group[0]]]
    edge, vertex, along = np.hstack(added)
    everyone = np.arange(len(z))
    edge, vertex = (np.append(everyone, each.astype(np.intp)) for each in (edge, vertex))
    order = np.lexsort([np.append(np.zeros(len(z)), along), edge])
    points, cuts = points[vertex[order]], np.searchsorted(edge[order], starts)
    z = points.view(complex)[:, 0]
    fresh = np.append(True, z[1:] != z[:-1])
    fresh[cuts[:-1]] = True
    fresh[cuts[1:] - 1] &= ~np.array(closed) | (z[cuts[1:] - 1] != z[cuts[:-1]])
    return np.split(points[fresh], fresh.cumsum()[cuts[1:-1] - 1]), meeting


def network(
    curves: Sequence[Points],
    closed: Sequence[bool],
    meeting: Flags,
    pinned: Callable[[Points, bool], Flags],
) -> tuple[list[Border], list[Route]]:
    """The borders of noded curves, and the route of each along them.

    `pinned` says which vertices of a curve are to be junctions in any case.
    """
    borders: list[Border] = []
    routes: list[Route] = [[] for _ in curves]
    pins = [pinned(points, ring) for points, ring in zip(curves, closed, strict=True)]
    joined = []
    for index, (points, ring) in enumerate(zip(curves, closed, strict=True)):
        if meeting[index] or pins[index].any():
            joined.append(index)
        else:
            routes[index].append((len(borders), True))
            borders.append(Border(points, ring))
    if not joined:
        return borders, routes

    points = np.concatenate([curves[index] for index in joined])
    starts, after = _rows([curves[index] for index in joined])
    vertex = np.unique(points.view(complex)[:, 0], return_inverse=True)[1]
    ends = np.sort([vertex, vertex[after]], axis=0)
    edge = np.unique(ends[0] * len(vertex) + ends[1], return_inverse=True)[1]
    leaving = 2 * edge + (vertex > vertex[after])  # a half-edge; its twin differs in the last bit
    arriving = np.empty_like(leaving)
    arriving[after] = leaving ^ 1
    on_line = np.repeat([not closed[index] for index in joined], np.diff(starts))
    fixed = np.concatenate([pins[index] for index in joined])
    junction = _junctions(vertex, arriving, leaving, starts, on_line, fixed)

    known: dict[int, int] = {}  # a border's number, by the half-edge that it starts with
    for index, start, stop in zip(joined, starts[:-1].tolist(), starts[1:].tolist(), strict=True):
        cuts = np.flatnonzero(junction[start:stop]).tolist()
        whole, count = not cuts, stop - start
        cuts = cuts or [int(vertex[start:stop].argmin())]
        lap = np.concatenate([points[start:stop], points[start : start + cuts[0] + 1]])
        cuts += [cuts[0] + count] * closed[index]
        for first, last in pairwise(cuts):
            forwards, backwards = int(leaving[start + first]), int(arriving[start + last % count])
            if forwards not in known and backwards not in known:
                known[forwards] = len(borders)
                borders.append(Border(lap[first : last + 1 - whole], whole))
            along = forwards in known
            routes[index].append((known[forwards if along else backwards], along))
    return borders, routes


def in_pieces(
    borders: Sequence[Border],
    routes: Sequence[Route],
    cuts: Callable[[Points, bool], Sequence[float]],
) -> tuple[list[Border], list[Route]]:
    """With each border cut at the places that `cuts` gives for it; i + u is on edge i."""
    pieces: list[Border] = []
    numbers: list[range] = []
    for border in borders:
        start = len(pieces)
        places = cuts(border.points, border.closed)
        pieces += _cut(border, places) if places else [border]
        numbers.append(range(start, len(pieces)))
    new_routes: list[Route] = []
    for route in routes:
        new_routes.append([])
        for border_number, forwards in route:
            own = numbers[border_number] if forwards else numbers[border_number][::-1]
            new_routes[-1] += [(piece, forwards) for piece in own]
    return pieces, new_routes


def _cut(border: Border, places: Sequence[float]) -> list[Border]:
    nodes = border.points
    # A cut that is on a vertex but for rounding would leave an edge of next to nothing.
    ends = [round(place, 9) for place in places]
    if border.closed:
        ends.append(ends[0] + len(nodes))
        nodes = np.concatenate([nodes, nodes, nodes[:1]])
    else:
        ends = [0, *ends, len(nodes) - 1]
    rows = np.arange(len(nodes))
    joints = np.column_stack([np.interp(ends, rows, axis) for axis in nodes.T])
    if border.closed:
        joints[-1] = joints[0]
    pieces = []
    for index, (start, stop) in enumerate(pairwise(ends)):
        between = nodes[math.floor(start) + 1 : math.ceil(stop)]
        pieces.append(Border(np.vstack([joints[index], between, joints[index + 1]]), False))
    return pieces


def _junctions(
    vertex: Indices,
    arriving: Indices,
    leaving: Indices,
    starts: Indices,
    on_line: Flags,
    fixed: Flags,
) -> Flags:
    """Where a line ends or meets something, and where curves that ran together part.

    Rings that only touch at a point make no junction there, and are free to move apart.
    """
    junction = np.zeros(len(vertex), dtype=bool)
    ends = np.zeros(len(vertex), dtype=bool)
    ends[starts[:-1]] = ends[starts[1:] - 1] = True
    ends &= on_line
    junction[vertex[fixed | ends | (arriving == leaving)]] = True
    vertices, lines = np.tile(vertex[~ends], 2), np.tile(on_line[~ends], 2)
    half = np.concatenate([arriving[~ends], leaving[~ends]])
    partner = np.roll(half, len(half) // 2)
    some_partner = np.empty(2 * len(vertex), dtype=np.intp)
    some_partner[half] = partner
    junction[vertices[some_partner[half] != partner]] = True
    degree = np.bincount(vertices[np.unique(half, return_index=True)[1]], minlength=len(vertex))
    junction[vertices[lines & (degree[vertices] > 2)]] = True
    return junction[vertex]


def _rows(curves: Sequence[Points]) -> tuple[Indices, Indices]:
    """Where each curve starts among all their points, and the row that follows each row."""
    starts = np.cumsum([0, *map(len, curves)])
    after = np.arange(1, starts[-1] + 1)
    after[starts[1:] - 1] = starts[:-1]
    return starts, after
