"""The tension and pressure of a curve, and the force on its support."""

import math
from collections.abc import Callable

from wf.geometry.curve import Curve
from wf.solvers.flows import Flow
from wf.solvers.protocol import Forces

_STRAIGHT = 1e-5  # radians, in all: a line whose length is its chord to round-off turns less


def closed_forces(
    flow: Flow, curve: Curve, rigid: bool, multipliers: Callable[[], tuple[float, float]]
) -> Forces:
    """The given λ and p, plus the multipliers that hold the length and the area."""
    mean_k = math.tau * curve.turning / curve.length
    if flow.diffusion:  # it comes to rest where curve shortening at a fixed area does
        tension, pressure = flow.diffusion, -flow.diffusion * mean_k
    elif rigid:  # one equation, β = 0, ties a circle's two multipliers: its pressure stays as given
        tension, pressure = mean_k**2 / 2 - flow.pull - flow.pressure / mean_k, 0.0
    else:
        tension, pressure = multipliers()
    return flow.tension + tension, flow.pressure + pressure, math.nan, math.nan


def polygon_forces(flow: Flow, curve: Curve, rigid: bool) -> Forces:
    """For a flow whose tension and pressure include the multipliers."""
    if curve.closed:
        return closed_forces(flow, curve, rigid, lambda: (0.0, 0.0))
    bent = abs(curve.turning) * math.tau > _STRAIGHT
    if rigid and (bent or flow.pressure or flow.spontaneous_curvature):
        return math.nan, flow.pressure, math.nan, math.nan  # no finite force holds it so
    # Minus the objective's gradient at the last node, along its edge and to the left of it.
    before, last = curve.curvature[-2:].tolist()
    dx, dy = (curve.points[-1] - curve.points[-2]).tolist()
    edge = math.hypot(dx, dy)
    along = (flow.bending * (before**2 + last**2) / 4 - flow.pull) / edge
    across = (flow.bending * (last - before) / edge + flow.pressure * edge / 2) / edge
    return flow.tension, flow.pressure, along * dx - across * dy, along * dy + across * dx
