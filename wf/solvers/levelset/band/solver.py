"""The `band` scheme's time step. docs/band.md gives the design."""

from collections.abc import Sequence

import numpy as np

from wf.errors import InputError, NumericalError
from wf.geometry.arrays import Points
from wf.geometry.curve import Curve, measure_polygon
from wf.geometry.grid import Domain, Field
from wf.geometry.outline import Outline
from wf.limits import MAX_CELLS
from wf.solvers.flows.law import Flow
from wf.solvers.levelset.band import events, resolution, start
from wf.solvers.levelset.band.area import area_of, joined_holding
from wf.solvers.levelset.band.control import StepControl
from wf.solvers.levelset.band.lattice import Window, lay_out
from wf.solvers.levelset.band.motion import Motion
from wf.solvers.levelset.band.sheet import advected, pack, unpack
from wf.solvers.levelset.band.topology import joined
from wf.solvers.protocol import Advance, Event, State
from wf.solvers.step_control import time_after

_SPRAWL = 10  # a domain that grows by this factor is reported
_SETTLED = 30.0  # a step this long, in the cell's units, has smoothed any passing tight bend


class Band:
    """Each step reads the zero level, finds its displacement, and carries that into the bands."""

    def __init__(
        self,
        outlines: Sequence[Outline],
        flow: Flow,
        cells: int,
        domain: Domain | None,
        tolerance: float,
        step: float | None,
    ) -> None:
        if flow.preserve_length:
            raise InputError('the band scheme cannot preserve "length"; use method = "lagrangian"')
        self.time, self.steps = 0.0, 0
        self._cells, self._fitted = cells, domain is None
        self._lattice, self._window = lay_out([o.points for o in outlines], cells, domain)
        self._motion = Motion(flow, self._lattice.h)
        self._warned = np.zeros(len(events.Once), dtype=np.uint8)

        rings, reconnected = start.rings_of(outlines, self._lattice)
        if not rings:
            raise InputError(
                "the curves enclose no region by the even-odd rule, so they have no level set; "
                'remove repeated curves, or use method = "lagrangian"'
            )
        self._sheets, joins = joined(start.sheets_of(rings))
        lost = resolution.lost_detail(rings, self._sheets, self._lattice, cells)
        if not self._sheets:
            raise InputError(f"no curve is left: {lost}")
        self._control = StepControl(self._motion, tolerance, step, self._contours)
        self._areas = [area_of(sheet) for sheet in self._sheets]
        joins = [join for join in joins if join.kind != "fold"]  # lost_detail speaks for these
        warnings = [events.reconnected(len(self._sheets)) if reconnected else None, lost]
        self._opening = [Event("warning", 0.0, message) for message in warnings if message]
        self._opening += events.of_joins(joins, 0.0, self._lattice, cells, len(self._sheets))
        if self._fitted:
            self._window = self._window.holding(self._contours)

    def advance(self, until: float) -> Advance:
        if not self._sheets:
            return Advance(0.0, ended="vanished")
        moved, dt, divided = self._control.step(self._contours, self.time, until)
        time = min(time_after(self.time, dt, until), until)
        found = [] if self.steps else list(self._opening)
        sheets, areas = [], []
        for old, area, contour in zip(self._sheets, self._areas, moved, strict=True):
            if sheet := advected(old, contour):
                sheets.append(sheet)
                areas.append(area)
            else:
                found.append(self._loss(contour, time))
        if self._motion.flow.preserve_area:
            after, areas, joins = joined_holding(sheets, areas)
        else:
            after, joins = joined(sheets)
            areas = [area_of(sheet) for sheet in after]
        if joins:
            found += events.of_joins(joins, time, self._lattice, self._cells, len(after))
            self._control.restart()
        if not after and not self._shrinks_to_points:
            raise NumericalError(events.nothing_left(time, self._cells))
        window = self._window.holding([sheet.contour for sheet in after])
        if window.cells > MAX_CELLS:
            raise NumericalError(events.outgrown(time))

        self._sheets, self._areas, self.time = after, areas, time
        self.steps += 1
        if self._fitted:
            self._window = window
        elif window != self._window:
            found += self._once(events.Once.EDGE, events.AT_EDGE)
        if self._window.cells > _SPRAWL * self._cells:
            found += self._once(events.Once.GROWTH, events.sprawl(self._window.cells))
        if divided:
            found += self._once(events.Once.STEP, events.LONG_STEP)
        if dt > _SETTLED * self._motion.time_unit and not joins and not self._shrinks_to_points:
            found += self._once(
                events.Once.BEND, resolution.tight_bend(after, self._lattice, self._cells)
            )
        return Advance(dt, tuple(found), None if after else "vanished")

    def curves(self) -> list[Curve]:
        return [measure_polygon(self._lattice.to_plane(contour)) for contour in self._contours]

    def field(self) -> Field:
        return self._lattice.field(self._contours, self._window)

    def state(self) -> State:
        return pack(self._sheets) | {
            "time": np.array(self.time),
            "steps": np.array(self.steps),
            "tau": np.array(self._control.tau),
            "areas": np.array(self._areas),
            "window": np.array(self._window),
            "warned": self._warned.copy(),
        }

    def restore(self, state: State) -> None:
        self._sheets = unpack(state)
        self.time, self.steps = float(state["time"]), int(state["steps"])
        self._control.tau = float(state["tau"])
        self._areas = state["areas"].tolist()
        self._window = Window(*state["window"].tolist())
        self._warned = state["warned"].copy()

    @property
    def _contours(self) -> list[Points]:
        return [sheet.contour for sheet in self._sheets]

    @property
    def _shrinks_to_points(self) -> bool:
        return not (self._motion.flow.bending or self._motion.flow.preserve_area)

    def _loss(self, contour: Points, time: float) -> Event:
        place = self._lattice.place(contour.mean(axis=0))
        if self._shrinks_to_points:
            return Event("vanish", time, f"a curve shrank to a point at {place}")
        return Event("warning", time, events.dropped(place, self._cells))

    def _once(self, topic: events.Once, message: str | None) -> list[Event]:
        if message is None or self._warned[topic]:
            return []
        self._warned[topic] = True
        return [Event("warning", self.time, message)]
