"""What a picture shows, whichever way it is drawn: chosen frames, thinned, in a fixed window."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from itertools import compress
from typing import Any, NamedTuple

import numpy as np

from wf.errors import InputError
from wf.geometry.arclength import path
from wf.geometry.arrays import Floats, Points
from wf.geometry.grid import Domain
from wf.limits import MAX_COORDINATE
from wf.render import fonts
from wf.render.scales import Scale, linear, round_step
from wf.render.style import method_label
from wf.result import Evolution, Result

_CELLS = 4000  # across a curve or a zoom window: finer than any picture's pixels
_MARGIN = 0.07
_WALL_REACH = 1.5  # of the curves' size: a wall that reaches further would leave them too small
_SAME_TIME = 1e-12  # relative


@dataclass(frozen=True)
class View:
    """What a user may choose about a picture."""

    width: int | None = None  # in pixels
    height: int | None = None
    times: tuple[float, ...] = ()  # the nearest saved frames are drawn
    zoom: Domain | None = None
    title: str | None = None
    field: bool = False  # the level-set field, beneath the curves
    nodes: bool = False  # a dot on each node
    energy: bool = True  # the chart beside the curves
    panels: bool = False  # in a figure, a panel for each time
    fps: float | None = None

    @property
    def charted(self) -> bool:
        """An upright picture has no room beside the curves."""
        return self.energy and not (self.width and self.height and self.height >= self.width)

    def size(self, usual_width: int, usual_height: int) -> tuple[int, int]:
        """Width and height, in the usual proportion unless both were chosen."""
        width = self.width or usual_width
        return width, self.height or round(width * usual_height / usual_width)


DEFAULT_VIEW = View()


class Snapshot(NamedTuple):
    """One method at one time."""

    saved: int  # the index of its saved frame
    curves: list[Points]  # polylines: a closed one ends on its first point
    ended: bool  # before this time, so that these are its last curves
    closed: list[bool]

    @property
    def boundaries(self) -> list[Points]:
        """The curves that enclose a region."""
        return list(compress(self.curves, self.closed))

    @property
    def ends(self) -> Points:
        """Those of the open curves."""
        pairs = (
            c[[0, -1]] for c, closed in zip(self.curves, self.closed, strict=True) if not closed
        )
        return np.concatenate([np.empty((0, 2)), *pairs])


class Frame(NamedTuple):
    time: float
    snapshots: dict[str, Snapshot]

    @property
    def running(self) -> list[str]:
        return [method for method, snapshot in self.snapshots.items() if not snapshot.ended]


class Scene(NamedTuple):
    title: str
    methods: dict[str, Evolution]
    frames: list[Frame]
    window: Domain
    objective: str  # its name
    walls: list[Points]  # polylines

    def label(self, method: str) -> str:
        return method_label(method, self.methods[method].scheme)

    @property
    def aspect(self) -> float:
        (left, right), (bottom, top) = self.window
        return (right - left) / (top - bottom)

    def axes(self, aspect: float, most_ticks: float = 8) -> tuple[Scale, Scale]:
        """The window, widened to the proportion `aspect` so that x and y share one scale."""
        (left, right), (bottom, top) = self.window
        width = max(right - left, (top - bottom) * aspect)
        height = width / aspect
        step = round_step(max(width, height) / most_ticks)
        x, y = (left + right) / 2, (bottom + top) / 2
        return (
            linear(x - width / 2, x + width / 2, step=step),
            linear(y - height / 2, y + height / 2, step=min(step, round_step(height / 6))),
        )


def in_unit_square(curves: Sequence[Points], x: Scale, y: Scale) -> list[Points]:
    return [np.column_stack([x(curve[:, 0]), y(curve[:, 1])]) for curve in curves]


def longest(result: Result) -> Evolution:
    """The method that got furthest. Its frames are the pictures' timeline."""
    started = [evolution for evolution in result.methods.values() if len(evolution.times)]
    if not started:
        raise InputError("the run saved no frame, so there is nothing to draw; run it again")
    return max(started, key=lambda evolution: evolution.times[-1])


def nearest_frames(saved: Floats, wanted: Sequence[float]) -> list[int]:
    for time in wanted:
        if not 0 <= time <= saved[-1] * 1.01:  # a rounded copy of the last time is good enough
            raise InputError(f"t = {time:g} is outside the run, which spans 0 to {saved[-1]:g}")
    return sorted({int(np.abs(saved - time).argmin()) for time in wanted})


def compose(result: Result, times: Floats, view: View) -> Scene:
    if view.zoom:
        _require_drawable(view.zoom)
    methods = {name: e for name, e in result.methods.items() if len(e.times)}
    frames = [
        Frame(time, {name: _snapshot(e, time, view.zoom) for name, e in methods.items()})
        for time in times.tolist()
    ]
    title = fonts.printable(result.title if view.title is None else view.title)
    curves = [
        c for frame in frames for snapshot in frame.snapshots.values() for c in snapshot.curves
    ]
    walls = [_polyline(points, closed, view.zoom) for points, closed in result.walls]
    window = view.zoom or _window(curves or next(iter(methods.values())).curves[0], walls)
    objective = _objective_name(result.case.get("flow", {}))
    return Scene(title, methods, frames, window, objective, walls)


def thinned(points: Points, zoom: Domain | None = None) -> Points:
    """Without the inner points of each stretch that stays in one cell of a very fine grid."""
    if len(points) <= _CELLS:
        return points
    low, high = np.transpose(zoom) if zoom else _corners(points)
    moved = np.zeros(len(points), dtype=bool)
    for axis in range(2):
        cells = (points[:, axis] - low[axis]) * (_CELLS / (high - low).max())
        # Far outside a zoom window, one cell will do.
        cells = np.floor(np.clip(cells, -4 * _CELLS, 5 * _CELLS))
        moved |= cells != np.roll(cells, 1)
    moved[0] = True
    return points[moved | np.roll(moved, -1)]


def _require_drawable(window: Domain) -> None:
    reach, size = np.abs(window).max(), min(high - low for low, high in window)
    if reach > 10 * MAX_COORDINATE or size < max(1e-12 * reach, 0.1 / MAX_COORDINATE):
        raise InputError("the zoom window is too small or too far away to draw; choose another")


def _objective_name(flow: Mapping[str, Any]) -> str:
    if flow.get("kind", "willmore") != "willmore":
        return "Length"
    bending = "½∫(k − c)² ds" if flow.get("spontaneous_curvature") else "E"
    terms = {"length_penalty": " + λL", "pressure": " + pA"}
    return f"Objective {bending}" + "".join(term for key, term in terms.items() if flow.get(key))


def _snapshot(evolution: Evolution, time: float, zoom: Domain | None) -> Snapshot:
    saved = int(np.searchsorted(evolution.times, time * (1 + _SAME_TIME), side="right")) - 1
    ended = bool(evolution.times[-1] < time * (1 - _SAME_TIME))
    curves = evolution.curves[saved]
    closed = evolution.closed[saved] if evolution.closed else [True] * len(curves)
    lines = [_polyline(*each, zoom) for each in zip(curves, closed, strict=True)]
    return Snapshot(saved, lines, ended, closed)


def _polyline(points: Points, closed: bool, zoom: Domain | None) -> Points:
    return path(thinned(points, zoom), closed)


def _corners(points: Points) -> Floats:
    # A column at a time: NumPy reduces a tall array of two columns slowly.
    return np.array([[x.min(), x.max()] for x in points.T]).T


def _window(curves: list[Points], walls: list[Points]) -> Domain:
    if not curves:
        return (-1.0, 1.0), (-1.0, 1.0)
    low, high = _corners(np.concatenate([_corners(curve) for curve in curves]))
    reach = _WALL_REACH * (high - low).max()
    near = [w for w in map(_corners, walls) if ((w >= low - reach) & (w <= high + reach)).all()]
    low, high = _corners(np.vstack([low, high, *near]))
    margin = _MARGIN * (high - low).max()
    (left, bottom), (right, top) = (low - margin).tolist(), (high + margin).tolist()
    return (left, right), (bottom, top)
