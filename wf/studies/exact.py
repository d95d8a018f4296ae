"""The exact solutions: circles and lemniscates, which keep their shapes and change in size."""

import math
from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from wf.case import Case
from wf.case.curves import Circle, Lemniscate
from wf.geometry.outline import Outline
from wf.solvers.flows import Flow
from wf.studies.projection import Distance, nearest_of, to_trace


class Exact(NamedTuple):
    law: str
    distance_at: Callable[[float], Distance]
    lifetime: float = math.inf


def exact_solution(case: Case, method: str) -> Exact | None:
    """The solution for curves that each follow their own law, if every one of these is known."""
    if case.blocks or case.flow.pressure:
        return None
    parts = []
    for table, outline in zip(case.curves, case.outlines, strict=False):
        if isinstance(table, Circle):
            parts.append(_circle(outline, case.flow.law))
        # To a level set, a lemniscate is two regions that touch.
        elif isinstance(table, Lemniscate) and method == "lagrangian":
            if not (part := _lemniscate(outline, case.flow.law)):
                return None
            parts.append(part)
        else:
            return None
    return Exact(
        "; ".join(dict.fromkeys(part.law for part in parts)),
        lambda time: nearest_of([part.distance_at(time) for part in parts]),
        min(part.lifetime for part in parts),
    )


def circle_radius(start: float, flow: Flow, time: float) -> float:
    """With s = r², ds/dt = bending/s − 2·pull. Either constraint holds a circle still."""
    s, bending, pull = start**2, flow.bending, flow.pull
    if flow.preserve_length or flow.preserve_area or time == 0:
        return start
    if not pull:
        return (s**2 + 2 * bending * time) ** 0.25
    if not bending:
        return math.sqrt(s - 2 * pull * time)
    from scipy.optimize import brentq

    # s nears its rest as e^z, where z solves the integrated law.
    rest = bending / (2 * pull)
    z = brentq(
        lambda z: (s - rest) * math.expm1(z) + rest * z + 2 * pull * time,
        -4 * pull * time / min(s, rest),
        0.0,
        xtol=1e-300,
        maxiter=500,
    )
    return math.sqrt(s + (s - rest) * math.expm1(z))


def _circle(outline: Outline, flow: Flow) -> Exact:
    centre = (outline.points[0] + outline.points[len(outline.points) // 2]) / 2
    start = math.hypot(*(outline.points[0] - centre))

    def distance_at(time: float) -> Distance:
        radius = circle_radius(start, flow, time)
        return lambda points: np.abs(np.hypot(*(points - centre).T) - radius)

    if flow.preserve_length or flow.preserve_area:
        return Exact("a circle at rest", distance_at)
    if not flow.bending:
        return Exact("a circle with r² = r₀² − 2t", distance_at, start**2 / (2 * flow.pull))
    law = f"dr/dt = 1/(2r³) − {flow.pull:g}/r" if flow.pull else "r⁴ = r₀⁴ + 2t"
    return Exact(f"a circle with {law}", distance_at)


def _lemniscate(outline: Outline, flow: Flow) -> Exact | None:
    # The lobes' areas cancel by symmetry, so preserving the area changes nothing.
    if flow.pull or flow.preserve_length:
        return None
    rate = 30 * flow.bending - 24 * flow.diffusion
    centre = (outline.points[0] + outline.points[len(outline.points) // 2]) / 2
    start = math.hypot(*(outline.points[0] - centre))
    assert outline.trace
    to_start = to_trace(outline.trace, np.arange(1024) / 1024)

    def distance_at(time: float) -> Distance:
        growth = (1 + rate * time / start**4) ** 0.25
        return lambda points: growth * to_start(centre + (points - centre) / growth)

    law = f"a lemniscate with a⁴ = a₀⁴ {'+' if rate > 0 else '−'} {abs(rate):g}t"
    return Exact(law, distance_at, start**4 / -rate if rate < 0 else math.inf)
