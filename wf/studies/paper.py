"""The two circle studies of Beneš, Mikula, Oberhuber and Ševčovič, and their Tables 1 and 2."""

import functools
import math
from collections.abc import Callable, Mapping, Sequence
from typing import Any

import numpy as np

from wf.errors import InputError
from wf.geometry.arrays import Floats
from wf.studies.convergence import Announce, run_levels, study_case
from wf.studies.exact import exact_solution
from wf.studies.refinement import RESOLUTION, Refinement
from wf.studies.study import Row, Study

LEVELS = (10, 20, 40, 80)
PUBLISHED = {
    "lagrangian": [
        Row(10, 0.1, 0.04301, 0.03402),
        Row(20, 0.05, 0.01089, 0.00886, 1.982, 1.940),
        Row(40, 0.025, 0.00271, 0.00223, 2.005, 1.986),
        Row(80, 0.0125, 0.00067, 0.00056, 2.003, 1.988),
    ],
    "levelset": [
        Row(10, 0.4, 0.21497, 0.71190),
        Row(20, 0.2, 0.06585, 0.12286, 1.707, 2.534),
        Row(40, 0.1, 0.01699, 0.03780, 1.954, 1.700),
        Row(80, 0.05, 0.00400, 0.00973, 2.086, 1.957),
    ],
}

_ENDS = {"lagrangian": 2.56, "levelset": 0.5}
_TABLES: dict[str, dict[str, Any]] = {
    "lagrangian": {},
    "levelset": {"domain": [[-2.0, 2.0], [-2.0, 2.0]]},
}
# Each key that depends on the level: its rule in words, and its value.
_RULES: dict[str, dict[str, tuple[str, Callable[[int], float]]]] = {
    "lagrangian": {"step": ("τ = h², h = 1/n", lambda n: 1 / n**2)},
    "levelset": {
        "step": ("τ = h², h = 4/n", lambda n: (4 / n) ** 2),
        "epsilon": ("ε = h/2", lambda n: 2 / n),
        "redistance_every": ("redistancing every h/4", lambda n: 1 / n),
    },
}
_MOST_TIMES = 1024


def study_circle(
    method: str,
    levels: Sequence[int] = (),
    overrides: Mapping[str, object] | None = None,
    announce: Announce = lambda text: None,
) -> Study:
    """The paper's study of one method. An override replaces the paper's rule for its key."""
    overrides = overrides or {}
    if overrides.get(f"{method}.scheme") != "high-order":  # whose levels start higher
        levels = levels or LEVELS
    if (key := f"{method}.{RESOLUTION[method]}") in overrides:
        raise InputError(f"{key} is what the study varies; choose it with --levels")
    document = {
        "title": "The paper's circle",
        "curve": {"shape": "circle"},
        "time": {"end": _ENDS[method]},
        method: _TABLES[method],
    }
    if overrides.get(f"{method}.scheme", "semi-implicit") != "semi-implicit":
        return study_case(document, method, levels, "auto", overrides, announce)
    rules = {k: rule for k, rule in _RULES[method].items() if f"{method}.{k}" not in overrides}
    changes = [f"{key} = {value}" for key, value in overrides.items() if not _idle(key, method)]

    def settings(n: int) -> dict[str, object]:
        return {"scheme": "semi-implicit"} | {name: rule(n) for name, (_, rule) in rules.items()}

    def times(n: int) -> Floats:
        """Every step, or every so many."""
        case = refinement.case(n)
        end, step = case.time.end, case.settings(method)["step"]
        stride = step * math.ceil(end / step / _MOST_TIMES - 1e-9)
        return np.append(stride * np.arange(1, math.ceil(end / stride - 1e-9)), end)

    rule = "; ".join([*(words for words, _ in rules.values()), *changes])
    refinement = Refinement(
        document, overrides, method, levels, settings, functools.cache(times), rule
    )
    if not (solution := exact_solution(refinement.case(levels[0]), method)):
        raise InputError("the paper's studies are of a circle; to study another curve, name a case")
    study = run_levels(refinement, "exact", solution, announce)
    same_problem = all(key.startswith(tuple(RESOLUTION)) for key in overrides)
    return study._replace(paper=PUBLISHED[method] if same_problem else ())


def _idle(key: str, method: str) -> bool:
    return key.partition(".")[0] in RESOLUTION.keys() - {method}
