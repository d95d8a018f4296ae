"""Write the table of `profiles`:  python -m wf.solvers.lagrangian.high_order.tabulate

The curve ℓ·X(s/ℓ), with ℓ = t^(1/order), follows a flow if its velocity β is X·N/order:

    −k_ss − k³/2 + Λk = X·N/4    under Willmore flow, with the tension Λ/ℓ²;
    −k_ss = X·N/4                under curve diffusion;
    k = X·N/2                    under curve shortening.

Half of X is found by Chebyshev collocation in the arc length, and Newton's method. It starts level
on the y axis, and ends straight at the angle φ/2.
"""

import math
from typing import NamedTuple

import numpy as np
from numpy.polynomial import chebyshev, polynomial
from scipy.special import gammainc

from wf._ext.corners import PIECES, TERMS, piece_arcs
from wf.geometry.arrays import Floats
from wf.solvers.flows import Flow
from wf.solvers.lagrangian.high_order.profiles import (
    FAMILIES,
    TABLES,
    Family,
    Table,
    chebyshev_points,
    chebyshev_weights,
)

_HALF = 44.0  # of X's length. X − W falls as exp(−0.236·s^(4/3)), which is 1e-16 there.
_POINTS = 200  # with half as many again, no profile changes by 1e-10
_SLIGHT = 1e-6  # radians: the angle that stands for 0, where y/sin(φ/2) has its limit
_ANGLE_STEP = 0.02  # radians, between a profile and the one from which Newton's method starts
_MOST_ITERATIONS = 20

_ARCS = chebyshev_points(0, _HALF, _POINTS)


def _integration_matrix() -> Floats:
    """From values at the collocation points to their integrals from 0."""
    x = 2 * _ARCS / _HALF - 1
    series = np.linalg.inv(chebyshev.chebvander(x, _POINTS - 1))
    integrals = chebyshev.chebint(series, lbnd=-1, scl=_HALF / 2)
    return np.asarray(chebyshev.chebvander(x, _POINTS) @ integrals, dtype=float)


_INTEGRAL = _integration_matrix()


class Half(NamedTuple):
    """Half of X, at the collocation points."""

    unknowns: Floats  # k_ss, or under curve shortening k; then k and y at the tip
    x: Floats
    y: Floats
    normal_part: Floats  # X·N


def solve(flow: Flow, angle: float, tension: float, guess: Floats) -> Half:
    """A name that starts with d is the derivative of a quantity by the unknowns."""
    highest = np.eye(_POINTS, _POINTS + 2)
    tip_k, tip_y = np.eye(2, _POINTS + 2, _POINTS)
    dk = _INTEGRAL @ _INTEGRAL @ highest + tip_k if flow.order == 4 else highest
    dk_ss = highest if flow.order == 4 else 0 * highest
    dtheta = _INTEGRAL @ dk
    # Curve shortening ends straight by itself, so there this row only gives k at the tip a value.
    straight_end = dk[-1] if flow.order == 4 else dk[0] - tip_k
    pull = flow.pull + tension
    unknowns, change = guess, math.inf
    for _ in range(_MOST_ITERATIONS):
        k, theta = dk @ unknowns, dtheta @ unknowns
        cos, sin = np.cos(theta), np.sin(theta)
        x, y = _INTEGRAL @ cos, _INTEGRAL @ sin + unknowns[-1]
        normal_part = y * cos - x * sin
        if change < 1e-7 * angle:  # what is left is its square
            return Half(unknowns, x, y, normal_part)
        dx = -_INTEGRAL @ (sin[:, None] * dtheta)
        dy = _INTEGRAL @ (cos[:, None] * dtheta) + tip_y
        speed = (pull - flow.bending * k**2 / 2) * k - dk_ss @ unknowns
        dspeed = (pull - 1.5 * flow.bending * k**2)[:, None] * dk - dk_ss
        dnormal_part = cos[:, None] * dy - sin[:, None] * dx - (x * cos + y * sin)[:, None] * dtheta
        residual = [*speed - normal_part / flow.order, theta[-1] - angle / 2]
        residual.append(straight_end @ unknowns)
        jacobian = np.vstack([dspeed - dnormal_part / flow.order, dtheta[-1], straight_end])
        step = np.linalg.solve(jacobian, residual)
        unknowns, change = unknowns - step, np.abs(step).max()
    raise ArithmeticError(f"no profile at {math.degrees(angle):.1f}° and the tension {tension:g}")


def follow(flow: Flow, angles: Floats, tension: float = 0.0) -> list[Half]:
    """The profiles at these ascending angles, each reached from the last in small steps."""
    guess, reached, halves = np.zeros(_POINTS + 2), 0.0, []
    for angle in angles:
        # The flows that lower the length draw a tip back as 1/√(π − φ).
        step = _ANGLE_STEP * (1 if flow.bending else min(10 * (math.pi - angle), 1))
        for between in np.linspace(reached, angle, 1 + math.ceil((angle - reached) / step))[1:]:
            half = solve(flow, between, tension, guess)
            guess = half.unknowns
        reached = angle
        halves.append(half)
    return halves


def entry(half: Half, angle: float) -> tuple[Floats, float, float]:
    """A profile's pieces, and its length and area as in `Table`."""
    gain = _HALF - math.hypot(half.x[-1], half.y[-1])
    # Which of X's points belongs to σ is free. Here s − σ rises to the gain with the slope
    # exp(−(σ/width)⁴), soon enough to leave the next corner alone, and so gently that s rises too.
    width = math.sqrt(9 + 1.6 * gain**2)
    u = chebyshev_points(-1, 1, TERMS)
    sigma = piece_arcs(u).ravel()
    arcs = sigma + gain * gammainc(1 / 4, (sigma / width) ** 4)
    weights = chebyshev_weights(_ARCS, arcs)
    x = weights @ half.x - sigma * math.cos(angle / 2)
    y = weights @ half.y / math.sin(angle / 2) - sigma
    values = np.column_stack([x, y]).reshape(-1, TERMS, 2)
    pieces = np.linalg.solve(polynomial.polyvander(u, TERMS - 1), values).astype(float)
    return pieces, 2 * gain, float(_INTEGRAL[-1] @ half.normal_part)


def tabulate(family: Family) -> Table:
    angles = np.maximum(family.angle_points, _SLIGHT)
    shape = family.tensions, family.angles
    pieces, lengths, areas = np.empty((*shape, PIECES, TERMS, 2)), np.empty(shape), np.empty(shape)
    for i, tension in enumerate(family.tension_points):
        for j, half in enumerate(follow(family.flow, angles, tension)):
            pieces[i, j], lengths[i, j], areas[i, j] = entry(half, angles[j])
    return Table(pieces, lengths, areas)


def main() -> None:
    arrays = {}
    for family in FAMILIES:
        # Digits beyond these would only fill the file. The pieces' joints must stay smooth.
        quantum = 2.0**-26 if family.tensions > 1 else 2.0**-38
        for part, values in tabulate(family)._asdict().items():
            arrays[f"{family.name}.{part}"] = np.rint(values / quantum) * quantum + 0.0
    np.savez_compressed(TABLES, allow_pickle=False, **arrays)


if __name__ == "__main__":
    main()
