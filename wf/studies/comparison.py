"""How far apart two evolutions are, time by time."""

from collections.abc import Sequence
from pathlib import Path
from typing import NamedTuple

import numpy as np

from wf.errors import InputError
from wf.geometry.arrays import Floats, Points
from wf.geometry.distance import separation
from wf.readers import Reading, read_objects
from wf.readers.files import NothingOpenError
from wf.solvers.schemes import SCHEMES
from wf.store import load

_SAME_TIME = 1e-9  # relative


class Side(NamedTuple):
    """One method of a run, or a curve file, which has one frame and no times."""

    name: str
    curves: Sequence[list[Points]]
    closed: Sequence[list[bool]]
    times: Floats | None = None
    method: str | None = None
    status: str = "complete"


class Gap(NamedTuple):
    time: float | None
    hausdorff: float  # infinite where only one side has a curve left
    mean: float


class Comparison(NamedTuple):
    first: str
    second: str
    rows: list[Gap]
    notes: list[str]

    @property
    def worst(self) -> Gap:
        return max(self.rows, key=lambda row: row.hausdorff)


def compare(
    first: Path, second: Path | None, method: str | None = None, time: float | None = None
) -> list[Comparison]:
    """A run's two methods; two runs, method by method; or a run's last frame and a curve file."""
    # Beside a run of open curves alone, a file is read as with closed = false.
    runs = [path for path in (first, second) if path and path.is_dir()]
    closed = False if len(runs) == 1 and not any(_sides(runs[0], method)[0].closed[0]) else None
    ones = _sides(first, method, closed)
    if second is None:
        if len(ones) < 2:
            raise InputError(
                f"{ones[0].name} has nothing to be compared with; name a second run or a curve "
                'file, or run the case with method = "both"'
            )
        return [_compare(ones[0], ones[1], time)]
    others = _sides(second, method, closed)
    pairs = [(one, other) for one in ones for other in others]
    alike = [(one, other) for one, other in pairs if one.method == other.method]
    return [_compare(one, other, time) for one, other in alike or pairs]


def _sides(path: Path, method: str | None, closed: bool | None = None) -> list[Side]:
    if not path.exists():
        raise InputError(f"{path}: no such run folder or curve file")
    if not path.is_dir():
        return [_file_side(path, closed)]
    if path.name in SCHEMES and (path / "frames.csv").exists():
        path, method = path.parent, path.name
    result = load(path)
    if method and method not in result.methods:
        raise InputError(f"{path} has no {method} method, only {' and '.join(result.methods)}")
    return [
        Side(str(path / name), each.curves, each.closed, each.times, name, result.status)
        for name, each in result.methods.items()
        if method in (None, name)
    ]


def _file_side(path: Path, closed: bool | None) -> Side:
    try:
        objects = read_objects(path, Reading(closed=closed))
    except NothingOpenError:
        objects = read_objects(path, Reading())
    curves = [curve for each in objects for curve in each.curves]
    return Side(str(path), [curves], [[flag for each in objects for flag in each.closed]])


def _compare(one: Side, other: Side, time: float | None) -> Comparison:
    runs = [(side, side.times) for side in (one, other) if side.times is not None]
    for side, saved in runs:
        if not len(saved):
            raise InputError(f"{side.name} has no frames; run it again")
    notes = [f"{side.name} is part of a run that is not complete ({side.status})"
             for side, _ in runs if side.status != "complete"]  # fmt: skip
    times: Sequence[float | None]
    if time is not None:
        times = [time]
    elif len(runs) == 2:
        times = common = _common_times(runs[0][1], runs[1][1])
        if not common or common[-1] == 0:
            raise InputError(
                f"{one.name} and {other.name} have no common time after the start; "
                "run both with the same times in time.at"
            )
        notes += [
            f"{side.name} goes on to t = {saved[-1]:g}; the comparison ends at {common[-1]:g}"
            for side, saved in runs
            if _frame(saved, common[-1]) != len(saved) - 1
        ]
    else:
        times = [float(runs[0][1][-1]) if runs else None]
    rows = []
    for t in times:
        i, j = _frame_at(one, t), _frame_at(other, t)
        rows.append(
            Gap(t, *separation(one.curves[i], other.curves[j], one.closed[i], other.closed[j]))
        )
    return Comparison(one.name, other.name, rows, notes)


def _frame(saved: Floats, time: float) -> int | None:
    index = int(np.abs(saved - time).argmin())
    return index if abs(saved[index] - time) <= _SAME_TIME * time else None


def _common_times(first: Floats, second: Floats) -> list[float]:
    return [time for time in first.tolist() if _frame(second, time) is not None]


def _frame_at(side: Side, time: float | None) -> int:
    if side.times is None or time is None:
        return -1
    if (frame := _frame(side.times, time)) is None:
        nearest = float(side.times[np.abs(side.times - time).argmin()])
        raise InputError(
            f"{side.name} has no frame at t = {time:g}; the nearest is at {nearest:.12g}, "
            "and time.at saves any other"
        )
    return frame
