"""The `high-order` scheme: differences of order 8 on a graded mesh, and extrapolated steps.

The curve is in `wf._ext.smooth_curve`, its mesh in `wf._ext.graded_mesh`, a step in
`wf._ext.graph_step`, and `wf._ext.smooth_descent` joins them. `start` gives the first nodes.
"""

import math
from collections.abc import Sequence

import numpy as np

from wf._ext.acceptance import Rule
from wf._ext.graph_step import GraphStepper
from wf._ext.smooth_curve import SmoothCurve
from wf._ext.smooth_descent import SmoothDescent
from wf.errors import InputError
from wf.geometry.arclength import edge_lengths
from wf.geometry.arrays import Floats
from wf.geometry.box import extent
from wf.geometry.curve import Curve
from wf.geometry.interpolation import equally_spaced
from wf.geometry.outline import Outline
from wf.solvers.flows import Flow
from wf.solvers.lagrangian.forces import closed_forces
from wf.solvers.lagrangian.high_order.start import Mesh, Start, early_nodes, starting_nodes
from wf.solvers.lagrangian.multirate import MultirateSolver, centred
from wf.solvers.protocol import Doubts, Forces
from wf.solvers.schemes import DEFAULT_TOLERANCES
from wf.solvers.step_control import Course

# Radians a node, over tolerance^(1/8), by the flow's order. The first leaves about a fifth of
# tolerance·size on random smooth curves, as the steps do. Curve shortening draws a needle back
# through thousands of its own widths, and with coarser nodes its sides come to cross.
_RESOLUTION = {4: 1.4, 2: 0.8}
_TIP_TOLERANCE = 2.0  # a step's error over the local radius, over √tolerance
_LOOSEST = {4: 1e-3, 2: 1e-4}  # past 0.6 radians a node, the differences are not of high order
# That a mesh keeps room for. The first gives 16 nodes at the loosest tolerance, and the second
# suits a pressure of 2e6 on the unit ring.
_FEWEST_WAVES, _MOST_WAVES = 1.5, 1000.0

_FIRST_STEP = 4.0  # of the start's time, from corners: the cheapest on pixel outlines

_POLYGON_ERROR = 1e-5  # of the size, between the written polygon and the curve
_CUBIC_ERROR = 0.1  # of the error allowed, between the cubics of `refined` and the curve
# A closed curve with 2·E·L below 112.4, the figure eight's, is simple (Müller and Rupp, Advances
# in Calculus of Variations 16). Below this it is far from touching, and so is its nodes' polygon.
_PLAINLY_SIMPLE = 100


class HighOrder(MultirateSolver):
    """`first_frame` is the earliest time at which the curves are to be accurate."""

    default_tolerance = DEFAULT_TOLERANCES["high-order"]

    def __init__(
        self,
        outlines: Sequence[Outline],
        flow: Flow,
        *,
        tolerance: float,
        step: float | None = None,
        first_frame: float = math.inf,
    ) -> None:
        tolerance = min(tolerance, _LOOSEST[flow.order])
        self._resolution = resolution = _RESOLUTION[flow.order] * tolerance ** (1 / 8)
        outlines, self._origins = centred(outlines)
        meshes = [Mesh(resolution, _fewest_nodes(o, flow, resolution), tolerance) for o in outlines]
        self._starts: list[Start] = []
        for index, (outline, mesh) in enumerate(zip(outlines, meshes, strict=True)):
            if not (start := starting_nodes(outline, flow, mesh, first_frame)):
                raise InputError(
                    f"curve {index} has a spike or a loop too fine for the high-order scheme to "
                    'start from; use lagrangian.scheme = "adaptive"'
                )
            self._starts.append(start)
        # Whether some tip is as sharp as floating point allows.
        self.at_round_off = any(start.excess for start in self._starts)
        cornered = [o for o, start in zip(outlines, self._starts, strict=True) if start.has_corners]
        self._corner_error = tolerance * max((extent([each]) for each in cornered), default=0.0)

        self.error_order = _order(tolerance, bool(cornered and flow.bending))
        share = _TIP_TOLERANCE * math.sqrt(tolerance) / resolution
        stepper = GraphStepper(flow, self.error_order)
        rule = Rule(stepper.modes, tolerance, self.error_order, most_rise=tolerance)
        self._curves: list[SmoothDescent] = []
        self._start_errors: list[float] = []
        for start, mesh in zip(self._starts, meshes, strict=True):
            curve = SmoothDescent(
                stepper, rule, start.points, share, resolution, mesh.fewest, not step
            )
            # What the start misses of a length or an area that is held must be given back.
            missed = curve.hold(start.outline.length, start.outline.area) if start.outline else 0.0
            self._curves.append(curve)
            self._start_errors.append(max(start.excess, missed))
        super().__init__(self._curves, flow, tolerance, step)
        for clock, start in zip(self._clocks, self._starts, strict=True):
            clock.time = start.time
            if start.has_corners and not step:
                clock.controller.proposed = min(clock.controller.proposed, _FIRST_STEP * start.time)

    @property
    def start_error(self) -> float:
        """The part of the error that a smaller tolerance may not lessen."""
        return max(self._start_errors)

    def doubts(self) -> Doubts:
        return super().doubts()._replace(corners=self._corner_error)

    def forces(self) -> list[Forces]:
        present = [(self._curves[index], self._measure(index)) for index in self._present()]
        return [closed_forces(self._flow, c, own.rigid, own.multipliers) for own, c in present]

    def sampled(self, points: int | None) -> list[Curve]:
        return [self._sampled(index, points) for index in self._present()]

    def refined(self) -> list[Curve]:
        return [self._refined(index) for index in self._present()]

    def _is_early(self, index: int) -> bool:
        """Whether the time is before this curve's start."""
        clocks = self._clocks  # which are still being made, when the start is first measured
        return index < len(clocks) and self.time < clocks[index].time == self._starts[index].time

    def _outline(self, index: int) -> Curve | None:
        """The polygon that was given, while the time is 0."""
        outline = self._starts[index].outline
        if self.time or not outline or not self._is_early(index):
            return None
        return outline._replace(points=outline.points + self._origins[index])

    def _smooth(self, index: int) -> tuple[SmoothCurve, tuple[float, float, float, float]]:
        """The curve about its origin, and its energy, length, area and turning number."""
        spreading = self._starts[index].spreading
        if spreading and self._is_early(index):
            early = SmoothCurve(early_nodes(spreading, self.time, self._resolution))
            return early, early.measures()
        curve = self._curves[index]
        return SmoothCurve(curve.points), curve.measures

    def _refined(self, index: int) -> Curve:
        if outline := self._outline(index):
            return outline
        smooth, measures = self._smooth(index)
        points, curvature = smooth.for_cubics(
            _CUBIC_ERROR * self._tolerance * self._curves[index].size
        )
        return Curve(points + self._origins[index], curvature, *measures)

    def _sampled(self, index: int, count: int | None) -> Curve:
        if outline := self._outline(index):
            return equally_spaced(outline, count, on_polygon=True) if count else outline
        smooth, measures = self._smooth(index)
        if count:
            points, curvature = smooth.evenly(count)
        else:
            points, curvature = smooth.within(_POLYGON_ERROR * self._curves[index].size)
        return Curve(points + self._origins[index], curvature, *measures)

    def _measure(self, index: int) -> Curve:
        """With as many points as it takes to see whether it crosses."""
        if self._is_early(index):
            return self._sampled(index, None)
        curve = self._curves[index]
        energy, length, area, turning = curve.measures
        distance = math.inf
        if len(self._curves) > 1 or 2 * energy * length > _PLAINLY_SIMPLE:
            distance = max(_POLYGON_ERROR, 3 * self._tolerance) * curve.size
        points, curvature = curve.polygon(distance, *self._origins[index].tolist())
        return Curve(points, curvature, energy, length, area, turning)

    def _starting_warning(self, index: int) -> str | None:
        error, size = self._start_errors[index], self._curves[index].size
        if error < 10 * self._tolerance * size or not self.at_round_off:
            return None
        return (
            f"curve {index} has tips too sharp for round-off to follow, so it may err by about "
            f"{error / size:.0e} of its size, whatever lagrangian.tolerance is"
        )

    def _resolution_warning(self, index: int) -> str | None:
        return None  # the mesh follows the curve

    def _remedy(self, index: int) -> str:
        return 'use lagrangian.scheme = "adaptive"'

    def _from_format_2(self, values: Floats) -> Floats:
        return np.append(values[:-1], Course())  # the last was the lowest objective so far


def _order(tolerance: float, has_bulbs: bool) -> int:
    """The cheapest for the error, on random smooth curves and on random polygons.

    Willmore flow magnifies the errors that steps make in a corner's bulb, so there it is higher.
    """
    digits = -math.log10(tolerance)
    order = 0.5 + 1.11 * digits if has_bulbs else 0.7 + 0.9 * digits
    return min(max(int(order), 4), 8)


def _fewest_nodes(outline: Outline, flow: Flow, resolution: float) -> int:
    """Enough for the waves that may grow on a circle, which its geometry does not yet show."""
    waves = _FEWEST_WAVES
    if flow.preserve_length:
        # The mode cos mθ has m + 1 waves in the position. A ring buckles first with m = 2, and
        # under the pressure p it does so fastest with m² = 1 + pR³/2.
        radius = edge_lengths(outline.points).sum() / math.tau
        load = 0 if flow.preserve_area else abs(flow.pressure) * radius**3
        waves = min(1 + max(2, math.sqrt(1 + load / 2)), _MOST_WAVES)
    return math.ceil(math.tau * waves / resolution)
