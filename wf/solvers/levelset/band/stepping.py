"""One curve's time step, and the first contact within one or two such steps.

Lengths are in cells, and times in h⁴ (h² for curve shortening): a bend whose radius is one cell
changes in a time of about 1.
"""

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from wf._ext.polygon_step import PolygonStepper
from wf.errors import NumericalError
from wf.geometry.arrays import Points
from wf.geometry.curve import Curve, measure_polygon
from wf.solvers.flows import Flow
from wf.solvers.levelset.band.contact import TOUCHING, least_gap
from wf.solvers.levelset.band.front import LARGEST_ANGLE, Front, Mesh, edges_of, tightest
from wf.solvers.levelset.band.narrow_band import displacement
from wf.solvers.step_control import StepController, time_after

# The tolerance is as given if the largest curve starts this many cells across, and scales as h².
# The error in time then keeps pace with the error in space, and refining `cells` alone converges.
_NOMINAL_SIZE = 50.0
# A polygon resolves bends down to this part of that curve's size, and a band takes over there. So
# its turn at a node falls as h, and its error as h². Half of it triples the error at a cusp.
_RESOLVED_RADIUS = 0.08
_FINEST = 1e-4  # an astroid's cusp is 2e-8 wide there at 3000 cells: 1e5 times the rounding

# A band holds a bend to about 0.03·k⁴, and a gentle one to 2e-6. Steps that chased smaller errors
# would never lengthen.
_BAND_ERROR, _LEAST_ERROR = 0.03, 2e-6
_MOST_ERROR = 0.02  # of the shortest edge: more could make or hide a contact
_MOST_FIXED_ERROR = 0.02  # of the tightest radius: a fixed step that errs by more is divided
_LEAST_STEP = 1e-24  # the time in which the flow acts over a millionth of a cell
_BISECTIONS = 40  # enough to bring a step across 10,000 cells down to TOUCHING, twice over


class Step(NamedTuple):
    front: Front  # at the start, with its controller's state after the step
    start: float
    end: float
    curve: Curve  # at the end, point for point


class Stepper:
    def __init__(self, flow: Flow, h: float, tolerance: float, size: float) -> None:
        """`size` is that of the largest curve at the start."""
        self.time_unit = h**flow.order
        self.flow = flow._replace(
            tension=flow.tension * h ** (flow.order - 2),
            spontaneous_curvature=flow.spontaneous_curvature * h,
            pressure=flow.pressure * h ** (flow.order - 1),
        )
        # Bending swells a sharp tip into a bulb, which remembers it. Else, or against a tension
        # that keeps the bulb under a cell, the tip retreats and is forgotten, and to follow it
        # would take a step for each of its widths.
        self.mesh = Mesh(
            angle=min(1 / (_RESOLVED_RADIUS * size), LARGEST_ANGLE),
            finest=_FINEST if self.flow.bending > self.flow.pull else 1.0,
        )
        self._tolerance = tolerance * (_NOMINAL_SIZE / size) ** 2
        self._time_scale = size**flow.order
        self._kernel = PolygonStepper(1024, self.flow)

    def whole_step(self, front: Front, end: float) -> Step | None:
        """A fixed step, unless it is too long for the tightest bend."""
        curve, error = self._attempt(front, end)
        accurate = error * tightest(front.curve) <= _MOST_FIXED_ERROR
        return Step(front, 0.0, end, curve) if accurate else None

    def controlled_step(self, front: Front, start: float, until: float) -> Step:
        """A step that meets the tolerance. Raises `StalledError` if none makes progress."""
        floor = max(_BAND_ERROR * tightest(front.curve) ** 4, _LEAST_ERROR)
        edge = 1.0 if front.band else float(edges_of(front.points).min())
        allowed = min(max(self._tolerance * size_of(front.points), floor), _MOST_ERROR * edge)
        curve = front.curve

        def attempt(tau: float) -> float:
            nonlocal curve
            curve, error = self._attempt(front, tau)
            return error / allowed

        controller = StepController(0.0, order=3, least=_LEAST_STEP, time_scale=self._time_scale)
        controller.restore(front.control)
        tau = controller.step(attempt, 0.0, until - start)
        end = min(time_after(start, tau, until), until)
        return Step(front._replace(control=controller.state()), start, end, curve)

    def curve_at(self, step: Step, time: float) -> Curve:
        """The curve at a time within the step, by a shorter step."""
        if time in (step.start, step.end):
            return step.curve if time == step.end else step.front.curve
        curve, error = self._attempt(step.front, time - step.start)
        if error == math.inf:
            raise NumericalError("a step towards a contact broke down; raise levelset.cells")
        return curve

    def front_at(self, step: Step, time: float) -> Front | None:
        """The front that the step leaves if it ends then, or None if that is too small."""
        if step.start == time != step.end:
            return step.front
        front = step.front.moved_to(self.curve_at(step, time), self.mesh)
        return front.with_area_restored() if front and self.flow.preserve_area else front

    def first_contact(self, steps: Sequence[Step]) -> float | None:
        """When one step's curve touches itself, or those of two steps touch each other."""
        apart, end, mutual = max(s.start for s in steps), min(s.end for s in steps), len(steps) > 1

        def gap(time: float) -> float:
            return least_gap([self.curve_at(s, time).points for s in steps], TOUCHING, mutual)

        # A curve could jump clean over a small one, and leave no crossing at the end.
        looks = 1
        if mutual:
            distance = sum(displacement(s.front.points, s.curve.points) for s in steps)
            radius = min(step.front.curve.length for step in steps) / math.tau
            looks = math.floor(distance / radius) + 1
        for crossed in [*(apart + (end - apart) * k / looks for k in range(1, looks)), end]:
            if (least := gap(crossed)) < math.inf:
                break
            apart = crossed
        else:
            return None
        for _ in range(_BISECTIONS):
            if 0 < least < math.inf:
                break
            middle = (apart + crossed) / 2
            least = gap(middle)
            apart, crossed = (middle, crossed) if least == math.inf else (apart, middle)
        return crossed

    def _attempt(self, front: Front, tau: float) -> tuple[Curve, float]:
        if len(front.points) > self._kernel.capacity:
            self._kernel = PolygonStepper(2 * len(front.points), self.flow)
        points, error = self._kernel.stepped(front.points, tau)
        if math.isfinite(error):
            curve = measure_polygon(points)
            if curve.turning == front.curve.turning and math.isfinite(curve.energy):
                return curve, error
        return front.curve, math.inf


def size_of(points: Points) -> float:
    return float(max(np.ptp(points[:, 0]), np.ptp(points[:, 1])))
