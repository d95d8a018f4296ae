"""Scenes of curves and walls, running them, and judging them with Shapely."""

import itertools

import numpy as np
import shapely
from scipy.optimize import brentq

from support.lagrangian import star_polygon, wavy
from wf.geometry import shapes
from wf.geometry.outline import Outline
from wf.solvers.flows import Flow
from wf.solvers.lagrangian.adaptive import Adaptive

INEXTENSIBLE = Flow(bending=1.0, preserve_length=True)
VESICLE = INEXTENSIBLE._replace(preserve_area=True)
DIFFUSION = Flow(diffusion=1.0, preserve_area=True)
SHORTENING = Flow(tension=1.0)


def adaptive(outlines, flow, nodes=400, tolerance=1e-5, **keys):
    return Adaptive(outlines, flow, nodes=nodes, tolerance=tolerance, **keys)


def run(solver, until):
    """The curves before and after every advance, and the events."""
    frames, events = [solver.curves()], []
    while solver.time < until:
        advance = solver.advance(until)
        events += advance.events
        frames.append(solver.curves())
        if advance.ended:
            break
    return frames, events


def at_rest(outlines, flow, nodes=400, **keys):
    solver = adaptive(outlines, flow, nodes, **keys)
    while solver.time < 1e3:
        solver.advance(1e3)
    return solver


def moved(outline, x, y):
    return outline.mapped(lambda points: np.add(points, (x, y)))


def disc(radius, x=0.0, y=0.0):
    return moved(shapes.circle(radius), x, y)


def regular(sides, inradius=1.0, turn=0.0):
    angles = turn + 2 * np.pi * (np.arange(sides) + 0.5) / sides
    return Outline(inradius / np.cos(np.pi / sides) * np.c_[np.cos(angles), np.sin(angles)])


def polyline(*points, **keys):
    return Outline(np.array(points, dtype=float), closed=False, **keys)


def open_trace(trace, **keys):
    return Outline(trace(np.linspace(0, 1, 2049)), trace, closed=False, **keys)


def arc(chord, length, **keys):
    """A circular arc above the chord from the origin along x."""
    half = brentq(lambda angle: np.sinc(angle / np.pi) - chord / length, 1e-9, np.pi)

    def trace(u):
        angle, radius = half * (2 * u - 1), length / (2 * half)
        return np.c_[chord / 2 + radius * np.sin(angle), radius * (np.cos(angle) - np.cos(half))]

    return open_trace(trace, **keys)


def geometry(curve):
    return (shapely.LinearRing if curve.closed else shapely.LineString)(curve.points)


def least_distance(curves, walls=()):
    """Between two curves, or a curve and a wall."""
    moving, fixed = [geometry(c) for c in curves], [geometry(w) for w in walls]
    pairs = [*itertools.combinations(moving, 2), *itertools.product(moving, fixed)]
    return min((a.distance(b) for a, b in pairs), default=np.inf)


def random_flow(rng, pressures=(0.0, -5.0, 30.0)):
    kind = rng.choice(["willmore", "diffusion", "shortening"], p=[0.6, 0.2, 0.2])
    if kind != "willmore":
        return DIFFUSION if kind == "diffusion" else SHORTENING._replace(preserve_area=True)
    return Flow(
        bending=1.0,
        tension=rng.choice([0.0, 0.3, 20.0]),
        spontaneous_curvature=rng.choice([0.0, -1.0, 2.0]),
        preserve_length=rng.random() < 0.4,
        preserve_area=rng.random() < 0.3,
        pressure=rng.choice(pressures),
    )


def random_outline(rng, flow, closed):
    outline = (wavy if rng.random() < 0.6 else star_polygon)(rng.integers(2**32))
    if closed:
        return outline
    ends = tuple(rng.choice(["pinned", "clamped"][: 1 + bool(flow.bending)], 2))
    if outline.trace:
        return open_trace(lambda u: outline.trace(0.6 * u), ends=ends)
    return Outline(outline.points[:-1], closed=False, ends=ends)


def random_scene(rng, flow, gap):
    """Curves and obstacles, each slid out from the middle until it is clear, in a container."""
    placed, coarse = [], []
    count = rng.integers(1, 4)
    for _ in range(count + rng.integers(0, 3)):
        outline, scale = random_outline(rng, flow, rng.random() < 0.75), rng.uniform(0.4, 1)
        outline = outline.mapped(lambda points, scale=scale: scale * points)
        thinned = outline.points[:: max(len(outline.points) // 256, 1)]
        shape, angle = geometry(Outline(thinned, closed=outline.closed)), rng.uniform(0, 7)
        for distance in np.arange(0, 20, 0.04):
            shift = distance * np.array([np.cos(angle), np.sin(angle)])
            there = shapely.transform(shape, lambda points, shift=shift: points + shift)
            if all(there.distance(other) > gap + 2e-3 for other in coarse):
                break
        placed.append(moved(outline, *shift))
        coarse.append(there)
    reach = max(np.hypot(*outline.points.T).max() for outline in placed[:count]) + gap + 0.01
    return placed[:count], [*placed[count:], regular(rng.integers(3, 9), reach, rng.random())]


def check_descent(flow, frames):
    """The objective never rises, and what is held stays."""
    objectives = np.array([flow.objective(curves) for curves in frames])
    assert np.diff(objectives).max() <= 1e-13 * np.abs(objectives).max()
    assert objectives[-1] < objectives[0]
    lengths, areas = np.array([[(c.length, c.area) for c in curves] for curves in frames]).T
    if flow.preserve_length:
        assert np.abs(lengths / lengths[:, :1] - 1).max() < 1e-9
    if flow.preserve_area:
        assert np.abs(areas / areas[:, :1] - 1).max() < 1e-9
