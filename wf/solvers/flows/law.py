"""The one form in which every scheme reads a flow."""

import math
from collections.abc import Iterable
from typing import NamedTuple

from wf.geometry.curve import Curve


class Flow(NamedTuple):
    """The inward normal velocity

        β = bending·(−k_ss − k³/2) − diffusion·k_ss + pull·k + pressure + μ_L·k + μ_A,

    where the multipliers μ hold each curve's own length and area, if these are preserved.
    It lowers  bending·½∫(k − c)² ds + (tension + diffusion)·L + pressure·A,  with c the
    spontaneous curvature.
    """

    bending: float = 0.0
    diffusion: float = 0.0
    tension: float = 0.0
    spontaneous_curvature: float = 0.0
    preserve_length: bool = False
    preserve_area: bool = False
    pressure: float = 0.0

    @property
    def pull(self) -> float:
        return self.tension + self.bending * self.spontaneous_curvature**2 / 2

    @property
    def order(self) -> int:
        """Scaling a curve by s scales time by s to this power."""
        return 4 if self.bending or self.diffusion else 2

    def objective(self, curves: Iterable[Curve]) -> float:
        # ½∫(k − c)² = E − 2πc·turning + c²L/2
        return math.fsum(
            self.bending * (curve.energy - math.tau * self.spontaneous_curvature * curve.turning)
            + (self.pull + self.diffusion) * curve.length
            + self.pressure * curve.area
            for curve in curves
        )
