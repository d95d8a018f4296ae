"""A quantity against time, ready for either kind of picture."""

from collections.abc import Mapping
from typing import NamedTuple

import numpy as np

from wf.geometry.arrays import Floats, Points
from wf.render.scales import Scale, number, time_scale, value_scale
from wf.result import Evolution
from wf.solvers.protocol import Event

_NAMES = {"energy": "Energy ½∫k² ds", "objective": "Objective"}
_UNMARKED = ("warning", "stop")
_SPIKE = 4  # times the highest later frame: a corner's energy, which would flatten all the rest


class Chart(NamedTuple):
    name: str
    x: Scale
    y: Scale
    lines: dict[str, Points]  # by method, in the unit square but for a spike at the start
    remark: str

    def at(self, method: str, time: float) -> Floats:
        """The point of a method's line at a time, or its end."""
        x, y = self.lines[method].T
        position = min(float(self.x(time)), x[-1])
        return np.array([position, min(np.interp(position, x, y), 1.0)])

    def until(self, method: str, time: float) -> Points:
        line, end = self.lines[method], self.at(method, time)
        return np.vstack([line[line[:, 0] < end[0]], end])


def chart(methods: Mapping[str, Evolution], column: str, most_ticks: int = 6) -> Chart:
    series = {name: series_of(evolution, column) for name, evolution in methods.items()}
    values = np.concatenate([values for _, values in series.values()])
    x = time_scale(max((e.times for e in methods.values()), key=lambda times: times[-1]))
    low, high = float(values.min()), float(values.max())
    later = max(e.frames[column][1:].max(initial=0) for e in methods.values())
    remark = ""
    if high > _SPIKE * later and 2 * later > low > 0:
        high = 2 * later
        remark = f"off the scale: {number(next(iter(series.values()))[1][0])} at t = 0"
    y = value_scale(low, high, most_ticks)
    lines = {name: np.column_stack([x(t), y(v)]) for name, (t, v) in series.items()}
    return Chart(_NAMES[column], x, y, lines, remark)


def objective_differs(methods: Mapping[str, Evolution]) -> bool:
    return not all(
        np.allclose(e.frames["objective"], e.frames["energy"], rtol=1e-12, atol=0)
        for e in methods.values()
    )


def marked_events(methods: Mapping[str, Evolution]) -> list[tuple[str, Event]]:
    """What happened to the curves, with its method, in order of time."""
    events = [
        (name, event)
        for name, evolution in methods.items()
        for event in evolution.events
        if event.kind not in _UNMARKED and event.time <= evolution.times[-1]
    ]
    return sorted(events, key=lambda pair: pair[1].time)


def series_of(evolution: Evolution, column: str) -> tuple[Floats, Floats]:
    """The frames and the steps between them, for as long as there is a curve to measure."""
    times, values, curves = (
        np.concatenate([evolution.frames[key], evolution.history[key]])
        for key in ("time", column, "curves")
    )
    times, first = np.unique(times, return_index=True)
    values, curves = values[first], curves[first]
    kept = (curves > 0) & (times <= evolution.times[-1])
    kept[0] = True
    return times[kept], values[kept]
