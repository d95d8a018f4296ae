"""All that the two schemes share: the field, its curves, redistancing, and the checks."""

import math
from abc import ABC, abstractmethod
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from wf._ext.rate import extrapolate
from wf.errors import InputError, NumericalError
from wf.geometry.arrays import Floats
from wf.geometry.contours import contours
from wf.geometry.curve import Curve, measure_polygon
from wf.geometry.grid import Domain, Field
from wf.geometry.outline import Outline
from wf.geometry.signed_distance import redistance, signed_distance
from wf.solvers.flows.law import Flow
from wf.solvers.levelset.paper import doubts, regions
from wf.solvers.levelset.paper.doubts import Doubt
from wf.solvers.levelset.paper.layout import RIM, grid_for
from wf.solvers.protocol import Advance, Event, State

_CHANGES = {
    "merge": "the region merged",
    "split": "the region split",
    "vanish": "a curve became too small for the grid and vanished",
}


class Move(NamedTuple):
    u: Floats
    time: float
    dt: float
    steps: int
    doubts: list[Doubt]


class GridScheme(ABC):
    MOST_CELLS: int

    def __init__(
        self,
        outlines: Sequence[Outline],
        flow: Flow,
        cells: int,
        domain: Domain,
        redistance_every: float | None,
    ) -> None:
        if flow != Flow(bending=1.0):
            raise InputError('the paper\'s schemes run plain Willmore flow; use scheme = "band"')
        polygons = [outline.points for outline in outlines]
        self._grid = grid_for(polygons, cells, domain, self.MOST_CELLS)
        self._period = redistance_every or math.inf
        self._outlines = len(outlines)
        self.time, self.steps = 0.0, 0
        self._warned = np.zeros(len(Doubt), dtype=bool)
        self._lowest_energy = math.inf
        self._u = self._from_distance(signed_distance(polygons, self._grid))
        extrapolate(self._u)
        self._curves = self._curves_of(self._u)
        if not self._curves:
            raise InputError("the curves fall between the grid's nodes; raise levelset.cells")

    def advance(self, until: float) -> Advance:
        found = list(doubts.of_shape(self._curves, self._grid))
        if not self.steps and len(self._curves) != self._outlines:
            found.append(Doubt.LOST)
        events = self._warnings(found)
        move = self._move(until)
        change = regions.compare(self._u < 0, move.u < 0)
        u, found = move.u, move.doubts
        if change.false.any():
            u = np.where(change.false, np.where(u < 0, self._grid.h, -self._grid.h), u)
            found.append(Doubt.FALSE_CURVE)
        self._check_room(u < 0, move.time)
        found += self._check_slope(u, move.time)
        if change.false.any() or self._redistancing_due(move.time):
            u = self._from_distance(redistance(Field(self._grid, self._to_distance(u))))
            extrapolate(u)
        if not (curves := self._curves_of(u)):
            raise NumericalError(
                f"at t = {move.time:.6g} the last curve vanished, which the true flow never does; "
                "raise levelset.cells, or shorten levelset.step"
            )
        self._u, self._curves = u, curves
        self.time, self.steps = move.time, self.steps + move.steps
        energy = math.fsum(curve.energy for curve in self._curves)
        self._lowest_energy = energy if change.kinds else min(energy, self._lowest_energy)
        if doubts.energy_rose(energy, self._lowest_energy):
            found.append(Doubt.ENERGY)
        leaving = f"leaving {len(self._curves)} curve{'s' * (len(self._curves) != 1)}"
        events += [Event(kind, self.time, f"{_CHANGES[kind]}, {leaving}") for kind in change.kinds]
        return Advance(move.dt, (*events, *self._warnings(found)))

    def curves(self) -> list[Curve]:
        return list(self._curves)

    def field(self) -> Field:
        return Field(self._grid, self._u.copy())

    def state(self) -> State:
        return {
            "time": np.array(self.time),
            "steps": np.array(self.steps),
            "u": self._u.copy(),
            "warned": self._warned.copy(),
            "lowest_energy": np.array(self._lowest_energy),
        }

    def restore(self, state: State) -> None:
        self.time, self.steps = float(state["time"]), int(state["steps"])
        self._warned, self._lowest_energy = state["warned"].copy(), float(state["lowest_energy"])
        self._u = state["u"].copy()
        self._curves = self._curves_of(self._u)

    @abstractmethod
    def _move(self, until: float) -> Move:
        """Step from the present field, and leave it as it is."""

    def _from_distance(self, distance: Floats) -> Floats:
        return distance

    def _to_distance(self, u: Floats) -> Floats:
        return u

    def _redistancing_due(self, time: float) -> bool:
        """Whether a multiple of the period lies between the present and `time`."""
        return time / self._period + 1e-9 >= math.floor(self.time / self._period + 1e-9) + 1

    def _curves_of(self, u: Floats) -> list[Curve]:
        level = self._to_distance(u).copy()
        for ring in (0, 1, -2, -1):  # extrapolation may cross zero where no curve is
            level[ring], level[:, ring] = np.abs(level[ring]), np.abs(level[:, ring])
        return [measure_polygon(points) for points in contours(Field(self._grid, level))]

    def _check_room(self, inside: regions.Mask, time: float) -> None:
        if inside.sum() > inside[RIM:-RIM, RIM:-RIM].sum():
            raise NumericalError(
                f"at t = {time:.6g} a curve reached the edge of levelset.domain; enlarge it, or "
                "if the curves were far from the edge, shorten levelset.step"
            )

    def _check_slope(self, u: Floats, time: float) -> list[Doubt]:
        """Inner level lines outrun the curve, and form a cliff that moves at a false speed."""
        slope = doubts.mean_slope(self._to_distance(u)[2:-2, 2:-2], self._curves)
        if slope > doubts.HOPELESS_SLOPE:
            raise NumericalError(
                f"at t = {time:.6g} level lines have piled up into a cliff that drags the curve "
                'along; shorten levelset.redistance_every, or use levelset.scheme = "band"'
            )
        return [Doubt.STEEP] if slope > doubts.DOUBTFUL_SLOPE else []

    def _warnings(self, found: Sequence[Doubt]) -> list[Event]:
        events = []
        for index, doubt in enumerate(Doubt):
            if doubt in found and not self._warned[index]:
                self._warned[index] = True
                events.append(Event("warning", self.time, doubt.value))
        return events
