"""Errors and experimental orders of convergence, for any case and scheme."""

import functools
from collections.abc import Callable, Mapping, Sequence
from typing import Any

from wf.case import Case, load_case
from wf.errors import InputError, NumericalError
from wf.geometry.arrays import Floats
from wf.studies import references
from wf.studies.exact import Exact, exact_solution
from wf.studies.levels import Level, caveats, common_span, floor_of
from wf.studies.refinement import Refinement, Trial, attempt, case_refinement
from wf.studies.study import Study, with_orders

Announce = Callable[[str], None]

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
        raise InputError(
            "no exact solution is known for this case: there is one for circles, and for a "
            "Lagrangian lemniscate under plain Willmore flow or curve diffusion, without pressure "
            "or anything that blocks; use --reference self or --reference spectral"
        )
    end, notes = case.time.end, []
    if solution and end > _LIFE_STUDIED * solution.lifetime:
        end = _LIFE_STUDIED * solution.lifetime
        notes.append(f"A curve vanishes at t = {solution.lifetime:.4g}, so the study ends earlier.")
    refinement = case_refinement(source, overrides, method, levels, end)
    if reference == "auto":
        reference = "exact" if solution else "self"
    study = run_levels(refinement, reference, solution, announce)
    return study._replace(notes=notes + study.notes)


def run_levels(
    refinement: Refinement, kind: str, solution: Exact | None, announce: Announce
) -> Study:
    """Run every level. One that fails is reported, and the others go on."""
    case = refinement.case(refinement.levels[0])
    refinement.case(
        refinement.levels[-1] * (2 if kind == "self" else 1)
    )  # past a limit, refuse at once

    def run(case: Case, times: Floats) -> Trial:
        name = refinement.name(case)
        announce(f"{case.method}, {name}")
        try:
            # Only a level set's own finer runs follow it through a change of topology.
            return attempt(case, times, until_contact=kind != "self")
        except NumericalError as error:
            raise NumericalError(f"{name}: {error}") from None
        except InputError as error:
            raise InputError(f"{name}: {error} (in a study, with --levels)") from None

    run_level = functools.cache(lambda n: run(refinement.case(n), refinement.times(n)))
    if kind == "exact":
        assert solution
        reference = references.exact(refinement, solution, len(case.outlines))
    elif kind == "spectral":
        reference = references.spectral(refinement, run)
        reference.target(refinement.levels[0])  # without it there is no study
    else:
        reference = references.doubled(refinement, run_level)

    levels, failures = [], []
    for n in refinement.levels:
        try:
            levels.append(Level(n, refinement.times(n), run_level(n), reference.target(n)))
        except NumericalError as error:
            failures.append(str(error))
    if not levels:
        raise NumericalError(f"no level of the study ran to its end; {failures[0]}")

    levels, notes = common_span(levels)
    rows, floor = [level.row() for level in levels], floor_of(reference, levels[-1])
    return Study(
        title=case.title,
        method=refinement.method,
        scheme=case.scheme(refinement.method),
        settings=refinement.rule,
        reference=reference.description,
        norms=_norms_in_words(refinement, levels),
        rows=with_orders(rows, floor),
        floor=floor,
        notes=[*notes, *caveats(refinement, levels, rows, floor, run)],
        failures=list(dict.fromkeys(failures)),
    )


def _norms_in_words(refinement: Refinement, levels: Sequence[Level]) -> str:
    counts, end = {len(level.times) for level in levels}, levels[-1].times[-1]
    when = f"{counts.pop()} times" if len(counts) == 1 else "the time steps"
    point = "point of the smooth curve" if refinement.by_tolerance else "node"
    point = point if refinement.method == "lagrangian" else "point of the zero contour"
    return (
        f"e is the distance from a {point} to the reference curve; L2 = √(Σ Δt·mean e²) and "
        f"L∞ = max e, over {when} up to t = {end:.6g}"
    )
