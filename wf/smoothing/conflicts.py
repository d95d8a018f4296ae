"""Smoothing a network of borders so that none passes through, or over, another.

Each border first flows freely. Those that then conflict are joined in a group, which flows again
from the start with contact blocked. If that fails, its borders flow one at a time between the
others, and any that fails then is held as it came.
"""

from collections import defaultdict
from collections.abc import Callable, Iterable, Iterator, Sequence, Set
from functools import partial
from typing import Any

import numpy as np
import shapely

from wf._ext.extremes import bounds
from wf._ext.proximity import near_edges
from wf.geometry.arrays import Points
from wf.geometry.region import connected
from wf.smoothing.borders import Border, Route
from wf.smoothing.contact import blocked
from wf.smoothing.diffusion import freely
from wf.smoothing.finishing import Smoothed, unchanged
from wf.smoothing.surfaces import Plane

Pair = tuple[int, int]
# Like `map`, with a word for the work at hand. It may use other processes, and show progress.
Mapper = Callable[[Callable[[Any], Any], Sequence[Any], str], Iterable[Any]]

_CAREFUL, _IN_TURN = 2, 3  # a group's second and third tries, after which it is held


def in_turn(function: Callable[[Any], Any], items: Sequence[Any], _: str) -> Iterable[Any]:
    return map(function, items)


class Network:
    """`results` has each border as it is now, and `held` names those that are as they came.

    The `walls` are straight borders that never move, and are held from the start.
    """

    def __init__(
        self,
        borders: Sequence[Border],
        routes: Sequence[Route],
        closed: Sequence[bool],
        surface: Plane,
        mapper: Mapper,
        walls: Set[int],
    ) -> None:
        self._borders, self._routes, self._closed = borders, routes, closed
        self._surface, self._map = surface, mapper
        self._users: list[list[int]] = [[] for _ in borders]  # the curves that run along each
        for curve, route in enumerate(routes):
            for border, _ in route:
                self._users[border].append(curve)
        self._given = [border.points for border in borders]
        self._shapes = self._geometries(self._given)
        self._inside = self._enclosures(self._shapes, self._given)
        self._groups: dict[int, frozenset[int]] = {}
        self._tries: dict[frozenset[int], int] = defaultdict(int)
        self.held = set(walls)

        moving = [index for index in range(len(borders)) if index not in walls]
        flowed = mapper(partial(freely, surface=surface), [borders[i] for i in moving], "smoothing")
        free = dict(zip(moving, list(flowed), strict=True))
        self.results: list[Smoothed] = [
            free.get(index) or unchanged(border, surface) for index, border in enumerate(borders)
        ]
        self._boxes = np.array([bounds(result.points) for result in self.results])
        changed = self._regroup([(i, i) for i, result in free.items() if not result])
        self._resolve(changed.union(range(len(borders))))

    def hold(self, borders: Iterable[int]) -> None:
        """Put these back as they came, and keep the others clear of them."""
        self._resolve(self._put(dict.fromkeys(borders)))

    def curve(self, index: int, values: Sequence[Any], signed: bool = False) -> Any:
        """Along a curve, the values at each border's points. `signed` ones turn with direction."""
        route = self._routes[index]
        sign = -1 if signed else 1
        parts = [values[i] if forwards else sign * values[i][::-1] for i, forwards in route]
        if self._borders[route[0][0]].closed:
            return np.ascontiguousarray(parts[0])
        last = [] if self._closed[index] else [parts[-1][-1:]]
        return np.concatenate([part[:-1] for part in parts] + last)

    def _resolve(self, changed: set[int]) -> None:
        while changed:
            changed = self._regroup(self._crossing(changed)) or self._regroup(self._passed_over())

    def _put(self, results: dict[int, Smoothed | None]) -> set[int]:
        for index, result in results.items():
            if result is None:
                self.held.add(index)
            self.results[index] = result or unchanged(self._borders[index], self._surface)
            self._boxes[index] = bounds(self.results[index].points)
        return set(results)

    def _crossing(self, changed: set[int]) -> list[Pair]:
        near = list(range(len(self._borders)))
        if len(changed) < len(near):
            boxes = shapely.box(*self._boxes.transpose(2, 1, 0).reshape(4, -1))
            near = np.unique(shapely.STRtree(boxes[list(changed)]).query(boxes)[0]).tolist()
        lines = [self.results[index].points for index in near]
        pairs = _meeting(lines, [self._borders[index].closed for index in near])
        return [(near[a], near[b]) for a, b in pairs if not self._cross(near[a], near[b])]

    def _cross(self, first: int, second: int) -> bool:
        """Whether two borders crossed from the start, as those of overlapping objects do."""
        pair = sorted({first, second})
        met = _meeting([self._given[i] for i in pair], [self._borders[i].closed for i in pair])
        return (0, len(pair) - 1) in met and any(
            not (self._closed[a] and self._closed[b]) or self._overlap(a, b)
            for a in self._users[first]
            for b in self._users[second]
        )

    def _overlap(self, first: int, second: int) -> bool:
        a, b = self._shapes[[first, second]]
        return bool(shapely.overlaps(a, b) or shapely.crosses(a, b))

    def _passed_over(self) -> list[Pair]:
        """The borders that are now on the other side of a ring, each with the nearest on it."""
        lines = [result.points for result in self.results]
        pairs = []
        for ring, border in sorted(self._inside ^ self._enclosures(self._geometries(lines), lines)):
            if not any(self._overlap(ring, curve) for curve in self._users[border]):
                own = [index for index, _ in self._routes[ring]]
                others = [shapely.linestrings(self._given[index]) for index in own]
                gaps = shapely.distance(shapely.linestrings(self._given[border]), others)
                # The next nearest too, if the nearest has been tried.
                order = [own[i] for i in np.argsort(gaps, kind="stable")]
                untried = [i for i in order if i not in self._groups.get(border, ())]
                pairs.append((border, (untried or order)[0]))
        return pairs

    def _geometries(self, lines: Sequence[Points]) -> Any:
        curves = [self.curve(index, lines) for index in range(len(self._routes))]
        rings = np.array(self._closed)
        shapes = np.empty(len(curves), dtype=object)
        for kind, build in ((rings, shapely.linearrings), (~rings, shapely.linestrings)):
            if chosen := [curves[index] for index in np.flatnonzero(kind)]:
                numbers = np.repeat(np.arange(len(chosen)), [len(curve) for curve in chosen])
                shapes[kind] = build(np.concatenate(chosen), indices=numbers)
        shapes[rings] = shapely.polygons(shapes[rings])
        return shapes

    def _enclosures(self, shapes: Any, lines: Sequence[Points]) -> set[Pair]:
        """Each ring, with the borders that start inside it."""
        probes = shapely.points(np.array([line[:2] for line in lines]).mean(axis=1))
        rings, borders = shapely.STRtree(probes).query(shapes, "contains").tolist()
        return {
            (ring, border)
            for ring, border in zip(rings, borders, strict=True)
            if self._closed[ring] and ring not in self._users[border]
        }

    def _regroup(self, conflicts: list[Pair]) -> set[int]:
        """Join the groups that conflict, and run them again. Returns the borders that changed."""
        conflicts = [pair for pair in conflicts if not self.held.issuperset(pair)]
        if not conflicts:
            return set()
        old = {i: self._groups.get(i) or frozenset([i]) for pair in conflicts for i in pair}
        parts = sorted(set(old.values()), key=min)
        number = {part: index for index, part in enumerate(parts)}
        links = np.array([[number[old[a]], number[old[b]]] for a, b in conflicts]).T
        groups = [
            frozenset().union(*(parts[index] for index in joined))
            for joined in connected(len(parts), links)
        ]
        tasks = []
        for group in groups:
            self._groups.update(dict.fromkeys(group, group))
            self._tries[group] += 1
            members = sorted(group)
            borders = [self._borders[index] for index in members]
            crossing = {
                (a, b)
                for a, b in _meeting(*zip(*(border[:2] for border in borders), strict=True))
                if self._cross(members[a], members[b])
            }
            tasks.append((borders, [i in self.held for i in members], crossing, self._tries[group]))
        found = self._map(partial(_run_group, surface=self._surface), tasks, "contacts")
        return self._put(
            {
                index: result
                for group, results in zip(groups, list(found), strict=True)
                for index, result in zip(sorted(group), results, strict=True)
            }
        )


def _run_group(
    task: tuple[list[Border], list[bool], set[Pair], int], surface: Plane
) -> list[Smoothed | None]:
    borders, held, crossing, tries = task
    careful = tries >= _CAREFUL
    results: list[Smoothed | None] = [None] * len(borders)
    moving = [index for index in range(len(borders)) if not held[index]]
    free = [borders[index] for index in moving]
    if tries < _IN_TURN and not crossing and surface.fits([border.points for border in free]):
        walls = [border for border, fixed in zip(borders, held, strict=True) if fixed]
        if together := blocked(free, walls, surface, careful=careful):
            for index, result in zip(moving, together, strict=True):
                results[index] = result
            return results
        if len(moving) == 1:
            return results
    now = list(borders)
    for index in moving if tries <= _IN_TURN else ():
        walls, contact = list(_walls(index, now, crossing)), (index, index) not in crossing
        if alone := blocked([now[index]], walls, surface, contact=contact, careful=careful):
            results[index], now[index] = alone[0], now[index]._replace(points=alone[0].points)
    return results


def _walls(index: int, borders: Sequence[Border], crossing: set[Pair]) -> Iterator[Border]:
    for other, border in enumerate(borders):
        if other != index and (min(index, other), max(index, other)) not in crossing:
            yield border


def _meeting(lines: Sequence[Points], closed: Sequence[bool]) -> set[Pair]:
    """The lines that touch or cross, other than at a junction."""
    pairs, _ = near_edges(lines, 0.0, closed)
    if len(pairs) and not all(closed):
        ends = np.array([(line[0], line[-1]) for line in lines]).view(complex)[..., 0]
        ends[np.array(closed)] = np.nan
        last = np.array([len(line) - 2 for line in lines])
        first, second = (
            np.where(np.column_stack([edge == 0, edge == last[line]]), ends[line], np.nan)
            for line, edge in (pairs.T[:2], pairs.T[2:])
        )
        pairs = pairs[~(first[:, :, None] == second[:, None, :]).any(axis=(1, 2))]
    return set(map(tuple, pairs[:, ::2].tolist()))
