"""Errors and experimental orders of convergence, for any case and scheme."""

import functools
import math
from collections.abc import Callable, Iterator, Mapping, Sequence
from typing import Any

import numpy as np

from wf.case import Case, load_case
from wf.errors import NumericalError
from wf.geometry.arrays import Floats
from wf.studies import references
from wf.studies.exact import Exact, exact_solution
from wf.studies.ladder import RESOLUTION, Ladder, Trial, attempt, case_ladder
from wf.studies.references import Target
from wf.studies.study import Error, Row, Study, norms, with_orders

Announce = Callable[[str], None]

_ROUND_OFF = 1e-13  # of the largest coordinate
_ABOVE_FLOOR = 3  # an error counts once it is this many times the reference's own
_LIFE_STUDIED = 0.9  # of a curve that shrinks to a point


def study_case(
    source: str | Mapping[str, Any],
    method: str,
    levels: Sequence[int] = (),
    reference: str = "auto",
    overrides: Mapping[str, object] | None = None,
    announce: Announce = lambda text: None,
) -> Study:
    """`reference` is "exact", "self", "spectral", or "auto" for the first that applies."""
    overrides = overrides or {}
    case = load_case(source, {**overrides, "method": method})
    solution = exact_solution(case, method)
    if reference == "exact" and not solution:
        raise references.no_exact_solution()
    end, notes = case.time.end, []
    if solution and end > _LIFE_STUDIED * solution.lifetime:
        end = _LIFE_STUDIED * solution.lifetime
        notes.append(f"A curve vanishes at t = {solution.lifetime:.4g}, so the study ends earlier.")
    ladder = case_ladder(source, overrides, method, levels, end)
    if reference == "auto":
        reference = "exact" if solution else "self"
    study = climb(ladder, reference, solution, announce)
    return study._replace(notes=notes + study.notes)


def climb(ladder: Ladder, kind: str, solution: Exact | None, announce: Announce) -> Study:
    """Run every level. One that fails is reported, and the others go on."""
    case = ladder.case(ladder.levels[0])
    ladder.case(ladder.levels[-1] * (2 if kind == "self" else 1))  # past a limit, refuse at once

    def run(case: Case, times: Floats) -> Trial:
        method, unit = case.method, RESOLUTION[case.method]
        announce(f"{method}, {case.scheme(method)}: {case.settings(method)[unit]} {unit}")
        # Only a level set's own finer runs follow it through a change of topology.
        return attempt(case, times, until_contact=kind != "self")

    run_level = functools.cache(lambda n: run(ladder.case(n), ladder.times(n)))
    if kind == "exact":
        assert solution
        reference = references.exact(ladder, solution, len(case.outlines))
    elif kind == "spectral":
        reference = references.spectral(ladder, run)
        reference.target(ladder.levels[0])  # without it there is no study
    else:
        reference = references.doubled(ladder, run_level)

    pairs, failures = {}, []
    for n in ladder.levels:
        try:
            pairs[n] = run_level(n), reference.target(n)
        except NumericalError as error:
            failures.append(f"n = {n}: {error}")
    if not pairs:
        raise NumericalError(f"no level of the study ran to its end; {failures[0]}")

    end, notes = _common_end(ladder, pairs)
    times = {n: ladder.times(n)[ladder.times(n) <= end] for n in pairs}
    rows = [
        Row(n, trial.h, *norms(trial.curves, target.distances, times[n]))
        for n, (trial, target) in pairs.items()
    ]
    finest = rows[-1].n
    trial, target = pairs[finest]
    round_off = _ROUND_OFF * np.abs(np.concatenate(trial.curves[0])).max()
    own = Error(round_off * math.sqrt(end), round_off)
    if reference.rougher:
        own = Error(*np.maximum(own, norms(reference.rougher(), target.distances, times[finest])))
    floor = Error(_ABOVE_FLOOR * float(own.l2), _ABOVE_FLOOR * float(own.linf))

    notes += _topology_notes(pairs, times)
    if low := [str(row.n) for row in rows if row.l2 <= floor.l2 or row.linf <= floor.linf]:
        notes.append(
            f"At n = {', '.join(low)} the error has reached the floor of the reference, which is "
            f"good to about {own.linf:.1g}; no order is given there."
        )
    elif _time_error(ladder, finest, trial, times[finest], run) > rows[-1].linf / 3:
        notes.append(
            f"At n = {finest} much of the error comes from the time steps, so the order reflects "
            f"their refinement too; lower {ladder.method}.tolerance to see the order in space."
        )
    return Study(
        case.title, ladder.method, case.scheme(ladder.method), ladder.rule, reference.description,
        _norms_in_words(ladder.method, end, {len(each) for each in times.values()}),
        with_orders(rows, floor), floor, notes, failures,
    )  # fmt: skip


def _common_end(
    ladder: Ladder, pairs: Mapping[int, tuple[Trial, Target]]
) -> tuple[float, list[str]]:
    """The last time that every level and its reference reached."""
    end, notes = float(ladder.times(ladder.levels[0])[-1]), []
    for n, (trial, target) in pairs.items():
        reached = min(len(trial.curves), len(target.distances))
        shorter = trial if len(trial.curves) == reached else target
        if cause := shorter.cut_short_by:
            if not reached:
                raise NumericalError(
                    f"n = {n} was ended by {cause}, before any error was measured; "
                    "study a shorter time.end, or finer levels"
                )
            if (last := float(ladder.times(n)[reached - 1])) < end:
                end, notes = last, [f"The study ends early: n = {n} was ended by {cause}."]
    return end, notes


def _topology_notes(
    pairs: Mapping[int, tuple[Trial, Target]], times: Mapping[int, Floats]
) -> Iterator[str]:
    for n, (trial, target) in pairs.items():
        for time, curves, count in zip(times[n], trial.curves, target.counts, strict=False):
            if len(curves) != count:
                yield (
                    f"At t = {time:.4g}, n = {n} has {len(curves)} curves and its reference "
                    f"{count}; a curve that it lacks adds nothing to its error."
                )
                break


def _time_error(ladder: Ladder, n: int, trial: Trial, times: Floats, run: references.Run) -> float:
    """The time steps' part in a level's error, from a run at ten times its tolerance."""
    tolerance = ladder.settings(n).get("tolerance")
    if not isinstance(tolerance, float):
        return 0.0
    try:
        looser = run(ladder.case(n, tolerance=min(10 * tolerance, 0.1)), times)
    except NumericalError:
        return math.inf
    # Errors go as the tolerance to a power of 2/3 or more, so the difference is at least 3.6-fold.
    return norms(looser.curves, references.computed(trial).distances, times).linf / 3.6


def _norms_in_words(method: str, end: float, counts: set[int]) -> str:
    when = f"{min(counts)} equal intervals" if len(counts) == 1 else "the time steps"
    point = "node" if method == "lagrangian" else "point of the zero contour"
    return (
        f"e is the distance from a {point} to the reference curve; L2 = √(Σ Δt·mean e²) and "
        f"L∞ = max e, over {when} up to t = {end:.6g}"
    )
