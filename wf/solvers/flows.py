"""The flows that `flow.kind` names, in the one form in which every scheme reads them."""

import math
from collections.abc import Callable, Iterable
from typing import NamedTuple

from wf.errors import InputError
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


class FlowOptions(NamedTuple):
    """What a case may add to a kind of flow."""

    length_penalty: float = 0.0
    spontaneous_curvature: float = 0.0
    preserve: tuple[str, ...] = ()
    pressure: float = 0.0

    def used(self) -> list[str]:
        """The options that differ from their defaults, spelled as in a case file."""
        keys = "length_penalty", "spontaneous_curvature", "pressure"
        numbers = [key for key in keys if getattr(self, key)]
        return numbers + [f'preserve = ["{quantity}"]' for quantity in self.preserve]

    def allow_only_area(self, kind: str) -> None:
        """Refuse the options that mean nothing for a flow whose objective is the length."""
        for option in self.used():
            if option != 'preserve = ["area"]':
                raise InputError(
                    f'flow.{option} does not apply to kind = "{kind}", which lowers the length '
                    'alone; remove it, or use kind = "willmore"'
                )


def willmore(options: FlowOptions) -> Flow:
    """Willmore flow: steepest descent of ½∫(k − c)² ds + λL + pA."""
    return Flow(
        bending=1.0,
        tension=options.length_penalty,
        spontaneous_curvature=options.spontaneous_curvature,
        preserve_length="length" in options.preserve,
        preserve_area="area" in options.preserve,
        pressure=options.pressure,
    )


def curve_diffusion(options: FlowOptions) -> Flow:
    """Curve diffusion, β = −k_ss, which shortens a curve and keeps its area."""
    options.allow_only_area("curve-diffusion")
    # The exact flow keeps the area, so the schemes hold it rather than let it drift.
    return Flow(diffusion=1.0, preserve_area=True)


def curve_shortening(options: FlowOptions) -> Flow:
    """Curve shortening, β = k: steepest descent of the length."""
    options.allow_only_area("curve-shortening")
    return Flow(tension=1.0, preserve_area="area" in options.preserve)


KINDS: dict[str, Callable[[FlowOptions], Flow]] = {
    "willmore": willmore,
    "curve-diffusion": curve_diffusion,
    "curve-shortening": curve_shortening,
}
