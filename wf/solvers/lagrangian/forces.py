"""The tension and pressure of a smooth closed curve."""

import math
from collections.abc import Callable

from wf.geometry.curve import Curve
from wf.solvers.flows.law import Flow
from wf.solvers.protocol import Forces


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
