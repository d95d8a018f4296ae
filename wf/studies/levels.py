"""The levels that ran, each beside its reference, and what may make their errors mislead."""

import math
from collections.abc import Iterator, Sequence
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from wf.errors import NumericalError
from wf.geometry.arrays import Floats
from wf.studies import references
from wf.studies.refinement import Refinement, Trial
from wf.studies.study import Error, Row, norms

_ROUND_OFF = 1e-13  # of the largest coordinate
_ABOVE_FLOOR = 3  # an error counts once it is this many times the reference's own


class Level(NamedTuple):
    n: int
    times: Floats
    trial: Trial
    target: references.Target

    def row(self) -> Row:
        error = norms(self.trial.curves, self.target.distances, self.times)
        return Row(self.n, self.trial.h, *error)


def common_span(levels: Sequence[Level]) -> tuple[list[Level], list[str]]:
    """The levels up to the last time that all of them and their references reached."""
    end, notes = math.inf, []
    for n, times, trial, target in levels:
        reached = min(len(trial.curves), len(target.distances))
        if cause := (trial if len(trial.curves) == reached else target).cut_short_by:
            if not reached:
                raise NumericalError(
                    f"at n = {n}, {cause} comes before any error is measured; "
                    "study a shorter time.end, or finer levels"
                )
            if times[reached - 1] < end:
                end, notes = times[reached - 1], [f"The study ends early: at n = {n}, {cause}."]
    return [level._replace(times=level.times[level.times <= end]) for level in levels], notes


def floor_of(reference: references.Reference, level: Level) -> Error:
    round_off = _ROUND_OFF * float(np.abs(np.concatenate(level.trial.curves[0])).max())
    own = [Error(round_off * math.sqrt(level.times[-1]), round_off)]
    if reference.rougher:
        own.append(norms(reference.rougher(), level.target.distances, level.times))
    return Error(*(_ABOVE_FLOOR * max(errors) for errors in zip(*own, strict=True)))


def caveats(
    refinement: Refinement,
    levels: Sequence[Level],
    rows: Sequence[Row],
    floor: Error,
    run: references.Run,
) -> Iterator[str]:
    for n, times, trial, target in levels:
        for time, curves, count in zip(times, trial.curves, target.counts, strict=False):
            if len(curves) != count:
                yield (
                    f"At t = {time:.4g}, n = {n} has {len(curves)} curves and its reference "
                    f"{count}; a curve that it lacks adds nothing to its error."
                )
                break
    if low := [str(row.n) for row in rows if row.l2 <= floor.l2 or row.linf <= floor.linf]:
        yield (
            f"At n = {', '.join(low)} the error has reached the floor of the reference, about "
            f"{floor.linf:.1g}; no order is given there."
        )
        return
    if stalled := [str(fine.n) for coarse, fine in pairwise(rows) if fine.l2 >= coarse.l2]:
        yield (
            f"The error does not fall at n = {', '.join(stalled)}: either the curve is not yet "
            "resolved, or something other than h limits the accuracy."
        )
    if _time_error(refinement, levels[-1], run) > rows[-1].linf / 3:
        yield (
            f"At n = {rows[-1].n} much of the error comes from the time steps, so the order "
            f"reflects their refinement; lower {refinement.method}.tolerance to see the order "
            "in space."
        )


def _time_error(refinement: Refinement, level: Level, run: references.Run) -> float:
    """The time steps' part in a level's error, from a run at ten times its tolerance."""
    tolerance = refinement.settings(level.n).get("tolerance")
    if not isinstance(tolerance, float) or refinement.by_tolerance:
        return 0.0
    try:
        looser = run(refinement.case(level.n, tolerance=min(10 * tolerance, 0.1)), level.times)
    except NumericalError:
        return math.inf
    # That part grows at least as tolerance^(2/3), so the runs differ by 3.6 times it or more.
    return norms(looser.curves, references.computed(level.trial).distances, level.times).linf / 3.6
