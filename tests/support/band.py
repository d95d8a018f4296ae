"""Building and running the band scheme without the driver."""

from itertools import pairwise
from typing import NamedTuple

import numpy as np

from wf.geometry import shapes
from wf.geometry.distance import separation
from wf.geometry.orientation import orient
from wf.solvers.flows import Flow
from wf.solvers.levelset.band import Band

WILLMORE = Flow(bending=1.0)
FIXED_AREA = Flow(bending=1.0, preserve_area=True)
DIFFUSION = Flow(diffusion=1.0, preserve_area=True)
SHORTENING = Flow(tension=1.0)


def band(outlines, flow=WILLMORE, cells=200, domain=None, tolerance=1e-5, step=None):
    return Band(orient(outlines), flow, cells, domain, tolerance, step)


def placed(outline, x=0.0, y=0.0, angle=0.0):
    turn = np.array([[np.cos(angle), np.sin(angle)], [-np.sin(angle), np.cos(angle)]])
    return outline.mapped(lambda points: points @ turn + (x, y))


def two_circles():
    return [placed(shapes.circle(0.4), x) for x in (-0.5, 0.5)]


def ring():
    return [shapes.ellipse((1.6, 0.4)), shapes.circle(0.35)]


def circle_array(side):
    """side² circles of uneven size and place, which merge one pair at a time into a network."""
    shifts = np.random.default_rng(0).uniform(-0.05, 0.05, size=(side, side, 3))
    return [
        placed(shapes.circle(0.4 + shifts[i, j, 0]), *(shifts[i, j, 1:] + (i, j)))
        for i, j in np.ndindex(side, side)
    ]


def circle_pairs(side):
    """side² pairs of circles, each of which merges at a time of its own before t = 0.02."""
    reaches = np.random.default_rng(0).uniform(0.45, 0.5, size=(side, side))
    return [
        placed(shapes.circle(0.4), 2.6 * i + sign * reaches[i, j], 1.6 * j)
        for i, j in np.ndindex(side, side)
        for sign in (-1, 1)
    ]


class Step(NamedTuple):
    time: float
    curves: list
    events: tuple = ()
    ended: str | None = None


def history(solver, until):
    """The start, and every step."""
    steps = [Step(solver.time, solver.curves())]
    while solver.time < until and not steps[-1].ended:
        advance = solver.advance(until)
        steps.append(Step(solver.time, solver.curves(), advance.events, advance.ended))
        assert len(steps) < 5000, "the run has stalled"
    return steps


def events_of(steps):
    return [event for step in steps for event in step.events]


def greatest_rise(steps, flow=WILLMORE):
    """The objective's greatest relative rise over a step that has no merge or split."""
    return max(
        flow.objective(after.curves) / flow.objective(before.curves) - 1
        for before, after in pairwise(steps)
        if not {"merge", "split"} & {event.kind for event in after.events}
    )


def distance(curves, polygon):
    return separation([curve.points for curve in curves], [polygon]).hausdorff


def radii(curve, centre=(0.0, 0.0)):
    return np.hypot(*(curve.points - centre).T)
