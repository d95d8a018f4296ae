"""Random curves, and running a Lagrangian solver without the driver."""

import numpy as np
from hypothesis import strategies as st

from wf.geometry import shapes
from wf.geometry.outline import Outline
from wf.solvers.flows import Flow

WILLMORE = Flow(bending=1.0)


def polar(radius):
    """The curve r = radius(θ)."""

    def coordinates(u):
        angle = 2 * np.pi * u
        return radius(angle) * np.cos(angle), radius(angle) * np.sin(angle)

    return shapes.traced(coordinates)


def wavy(seed):
    rng = np.random.default_rng(seed)
    modes = np.arange(2, 6)[:, None]
    heights, phases = rng.uniform(0.05, 0.5, (4, 1)) / modes**1.5, rng.uniform(0, 7, (4, 1))
    return polar(lambda angle: 1 + np.sum(heights * np.cos(modes * angle + phases), axis=0))


def star_polygon(seed):
    rng = np.random.default_rng(seed)
    count = rng.integers(4, 25)
    angles = 2 * np.pi * (np.arange(count) + rng.uniform(0, 0.9, count)) / count
    return Outline(
        rng.uniform(0.3, 1, (count, 1)) * np.column_stack([np.cos(angles), np.sin(angles)])
    )


def sharp_polygon(seed):
    """By turns: a star, a thin one, one with a tiny edge, and one with a spike or a finger."""
    rng, points = np.random.default_rng(seed), star_polygon(seed).points[:12]
    first, side = points[0], points[1] - points[0]
    across = side[::-1] * [1, -1] / np.hypot(*side)
    if seed % 4 == 1:
        points = points * [1, 10 ** rng.uniform(-1.7, -0.5)]
    elif seed % 4 == 2:
        corner = first + 10 ** rng.uniform(-4, -2) * (side + rng.normal(0, 0.3, 2))
        points = np.insert(points, 1, corner, axis=0)
    elif seed % 4 == 3:
        middle, half = first + side / 2, 10 ** rng.uniform(-2.5, -1) * side
        tip = middle + rng.uniform(0.1, 0.6) * across
        end = [tip] if rng.random() < 0.5 else [tip - half, tip + half]
        points = np.insert(points, 1, [middle - half, *end, middle + half], axis=0)
    return points


smooth_curves = st.integers(0, 2**32).map(wavy)
polygons = st.integers(0, 2**32).map(star_polygon)


def follow(solver, until):
    """The first curve before and after every step, and the events."""
    curves, events = [solver.curves()[0]], []
    while solver.time < until:
        advance = solver.advance(until)
        events += advance.events
        if advance.ended:
            break
        curves.append(solver.curves()[0])
    return curves, events


def final_curve(solver, until):
    while solver.time < until:
        solver.advance(until)
    return solver.sampled(None)[0] if hasattr(solver, "sampled") else solver.curves()[0]
