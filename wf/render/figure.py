"""The summary figure: which times it shows, and its file."""

from pathlib import Path

import numpy as np

from wf.errors import InputError
from wf.render import style
from wf.render.chart import series_of
from wf.render.scene import DEFAULT_VIEW, View, compose, longest, nearest_frames
from wf.result import Evolution, Result

_OVERLAID, _PANELS, _MOST_TIMES = 6, 4, 24


@style.context()
def write_figure(result: Result, path: Path | str, view: View = DEFAULT_VIEW) -> None:
    """Curves over time beside their energy, as PNG, SVG or PDF by the path's suffix."""
    from wf.render import layouts, subplots  # a GIF has no need of matplotlib.figure

    timeline = longest(result)
    panels = view.panels or view.field
    if view.times:
        frames = nearest_frames(timeline.times, view.times)
    else:
        asked = list(result.case.get("time", {}).get("at", ()))
        # The last frame that every method reached, so that none is left out.
        shared = min(e.times[-1] for e in result.methods.values() if len(e.times))
        asked.append(timeline.times[timeline.times <= shared][-1])
        frames = representative_frames(timeline, asked, _PANELS if panels else _OVERLAID)
    if len(frames) > _MOST_TIMES:
        raise InputError(f"a figure has room for {_MOST_TIMES} times, not {len(frames)}")
    scene = compose(result, timeline.times[frames], view)
    subplots.save((layouts.panels if panels else layouts.summary)(scene, view), Path(path))


def representative_frames(evolution: Evolution, asked: list[float], count: int) -> list[int]:
    """About `count` frames that look evenly spaced, with the ends and the times asked for."""
    times, alive = evolution.times, evolution.frames["curves"] > 0
    last = int(np.flatnonzero(alive).max(initial=0))
    if last < count:
        return list(range(last + 1))
    # A gradient flow that loses ΔE in Δt moves about √(ΔE·Δt).
    times, (steps, objective) = times[: last + 1], series_of(evolution, "objective")
    moves = np.sqrt(np.abs(np.diff(objective))) * np.sqrt(np.diff(steps))
    way = np.interp(times, steps, np.append(0.0, np.cumsum(moves)))
    way = way if way[-1] > 0 else times
    way = way / way[-1] * (count - 1)
    asked = [time for time in asked if time < times[-1]]
    fixed = {0, last, *nearest_frames(times, asked if len(asked) <= count else [])}
    free = nearest_frames(way, range(count))
    free.sort(key=lambda frame: -np.abs(way[list(fixed)] - way[frame]).min())
    return sorted(fixed.union(free[: max(0, count - len(fixed))]))
