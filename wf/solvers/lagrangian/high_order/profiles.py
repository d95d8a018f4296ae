"""The table of the corners' self-similar profiles, which `tabulate` beside this module writes.

From a wedge, the flow is ℓ·X, with ℓ = t^(1/order). The wedge has its tip at 0 and turns left by φ:

    W(σ) = (σ·cos(φ/2), |σ|·sin(φ/2)).

A profile is X − W for σ ≥ 0, in the pieces of `wf._ext.corners`. Its y is divided by sin(φ/2), so
that it starts with the slope −1, and cancels the wedge's kink at any interpolated angle.
"""

import functools
import math
from dataclasses import dataclass
from pathlib import Path
from typing import NamedTuple

import numpy as np

from wf.geometry.arrays import Floats
from wf.solvers.flows import Flow

TABLES = Path(__file__).with_name("profiles.npz")

# Under the least tension of the table, blunt corners still need some, and their profiles go on
# nearly linearly. The slightest hold their length at −0.38.
_EXTENSION = 0.12


@dataclass(frozen=True)
class Family:
    """The profiles of one flow, at Chebyshev points in the angle and in the tension."""

    name: str
    flow: Flow
    widest: float  # the largest angle
    angles: int
    precision: float  # of an interpolated profile, over ℓ; a test holds it
    # A held length pulls with the tension Λ/ℓ². These are the least and the greatest Λ.
    tension_range: tuple[float, float] = (0.0, 0.0)
    tensions: int = 1

    @functools.cached_property
    def angle_points(self) -> Floats:
        return chebyshev_points(0, self.widest, self.angles)

    @functools.cached_property
    def tension_points(self) -> Floats:
        return chebyshev_points(*self.tension_range, self.tensions)

    @property
    def extended_range(self) -> tuple[float, float]:
        low, high = self.tension_range
        return low - _EXTENSION, high

    def precision_at(self, tension: float, angle: float) -> float:
        """For corners up to this angle."""
        beyond = max(self.tension_range[0] - tension, 0.0)
        return angle / math.pi * (self.precision + beyond * angle**2 / 4)

    def angle_weights(self, angles: Floats) -> Floats:
        return chebyshev_weights(self.angle_points, angles)

    def at_tension(self, values: Floats, tension: float) -> Floats:
        """A part of the table, without its first axis."""
        if self.tensions == 1:
            return values[0]
        first, second = self.tension_points[:2]
        if tension < first:
            return values[0] + (values[1] - values[0]) * (tension - first) / (second - first)
        weights = chebyshev_weights(self.tension_points, np.array([tension]))[0]
        return np.einsum("t,t...->...", weights, values)


WILLMORE = Family("willmore", Flow(bending=1), math.pi, 72, 1e-8)
# By Λ = −0.4, no profile near the last is found past 100°. At Λ = 0.3, even a needle loses length.
HELD_LENGTH = Family("held-length", Flow(bending=1), math.pi, 48, 4e-3, (-0.28, 0.3), 10)
# The flows that lower the length draw a needle back at once, so it has no profile.
DIFFUSION = Family("curve-diffusion", Flow(diffusion=1), math.radians(178), 96, 3e-8)
SHORTENING = Family("curve-shortening", Flow(tension=1), math.radians(177), 96, 1e-8)
FAMILIES = WILLMORE, HELD_LENGTH, DIFFUSION, SHORTENING


class Table(NamedTuple):
    """The first two axes are the tension and the angle."""

    pieces: Floats
    lengths: Floats  # that a corner gains, over ℓ
    areas: Floats  # that it takes from its inside, over ℓ²


def family_of(flow: Flow) -> Family:
    if flow.bending:
        return HELD_LENGTH if flow.preserve_length else WILLMORE
    return DIFFUSION if flow.diffusion else SHORTENING


@functools.cache
def table_of(family: Family) -> Table:
    with np.load(TABLES) as tables:
        return Table(*(tables[f"{family.name}.{part}"].astype(float) for part in Table._fields))


def tail_length(height: float) -> float:
    """The σ beyond which every profile is under this small height, but for its stretch."""
    return (-math.log(3 * height) / 0.236) ** 0.75  # linear theory's decay; a test holds the 3


def chebyshev_points(low: float, high: float, count: int) -> Floats:
    return low + (high - low) * np.sin(np.linspace(0, math.pi / 2, count)) ** 2


def chebyshev_weights(points: Floats, at: Floats) -> Floats:
    """Row i interpolates values at Chebyshev points to at[i], by the barycentric formula."""
    offsets = at[:, None] - points
    offsets[offsets == 0] = 1e-30  # so that a point's own value outweighs the rest
    weights = 1 / offsets
    weights[:, 1::2] *= -1
    weights[:, :: len(points) - 1] /= 2  # the two ends
    return weights / weights.sum(axis=1, keepdims=True)
