"""The first moments of a polygon's flow, which are known without a step.

Each corner spreads by its self-similar profile, until it would be disturbed by its neighbours.
`wf._ext.corner_scales` says how far that is, and `wf._ext.corners` adds the profiles up.
"""

import math
from collections.abc import Callable

import numpy as np

from wf._ext.corner_scales import CornerScales
from wf._ext.corners import EXTENT, SpreadPolygon
from wf.geometry.arclength import edge_lengths, vertex_angles
from wf.geometry.arrays import Floats, Points
from wf.solvers.flows import Flow
from wf.solvers.lagrangian.high_order.profiles import family_of, table_of, tail_length

CORNER = 0.35  # radians: a lesser turn flows within about 1% as linear theory has it

_OVERLAP = 2.0  # scales: corners that are nearer to each other add up only to first order
_STANDS_OUT = 2.5  # times the turns that overlap it: between a pixel outline's 90° and its 135°
_STRETCH = 1.4  # times the length gained on a side: how much later a profile's tail sets in
# The step left where a profile's tail is cut off: of the least scale, and of the error allowed.
_UNSEEN_BY_MESH, _UNSEEN_ERROR = 1e-4, 0.01
_TIP_OFFSET = 0.05  # of the least scale: half of what `SmoothDescent.hold` will give back
_TRIAL_TENSION = 0.01  # a change that gives the first secant
_MOST_SECANTS = 5  # the length is nearly linear in the tension, so two or three do
# Of the error allowed, the parts that each simplification may take by the formula beside it. With
# these, none stands out among the errors of seeded polygons and of pixel outlines.
_LEAD_SHARE, _PRESSURE_SHARE = 0.1, 0.3
_OVERLAP_SHARE = 0.1  # of a lead. With the whole, the rounded astroid errs three times as much.


class Spreading:
    """At `time`, the polygon's corners have the `scales` that err by about `allowed`.

    That error is the one left once the flow has acted over the length `reach`. No scale is under
    `least`, and `excess` is the error which that may cause.
    """

    def __init__(
        self, points: Points, flow: Flow, allowed: float, reach: float, least: float
    ) -> None:
        self._points, self._flow, self._allowed, self._least = points, flow, allowed, least
        self._family = family_of(flow)
        self._table = table_of(self._family)
        self._edges = edge_lengths(points)
        self.arcs = np.zeros(len(points) + 1)
        self.arcs[1:] = np.cumsum(self._edges, dtype=np.longdouble)
        self._angles = vertex_angles(points)
        self._turns = np.abs(self._angles)
        self._tension = self._balancing_tension() if flow.preserve_length else 0.0
        self._stretches = _STRETCH / 2 * np.abs(self._each_corner(self._table.lengths))
        self.scales, self.excess = self._largest_scales(reach)
        self._choose_profiles()
        if flow.preserve_area and not flow.diffusion:
            self._limit_offset()

    @property
    def time(self) -> float:
        return float(self.scales.min()) ** self._flow.order

    @property
    def has_corners(self) -> bool:
        """Whether any stands out, as those of a fine polygon on a smooth curve do not."""
        return bool(self._turns.max(initial=0, where=~self._first_order) > CORNER)

    def polygon(self, time: float | None = None) -> SpreadPolygon:
        """At `self.time`, or at an earlier one."""
        scales = self.scales
        if time is not None:
            scales = scales * (time / self.time) ** (1 / self._flow.order)
        pieces = self._family.at_tension(self._table.pieces, self._tension)
        pieces = np.einsum("ra,a...->r...", self._weights, pieces)
        unseen = min(_UNSEEN_BY_MESH * scales.min(), _UNSEEN_ERROR * self._allowed)
        extent = self._stretches.max() + tail_length(unseen / scales.max())
        return SpreadPolygon(
            self._points, self.arcs, self._angles, scales, pieces, self._rows, extent
        )

    def shrink(self, factor: float) -> None:
        """Start earlier."""
        if factor < 1:
            self.scales = np.maximum(factor * self.scales, self._least)
            self._choose_profiles()

    def hold_length(self, length_of: Callable[[SpreadPolygon], float]) -> None:
        """Find the tension at which the spread polygon has the polygon's length."""
        low, high = self._family.extended_range
        first_guess = self._tension
        self._tension = last = first_guess + _TRIAL_TENSION
        last_miss = length_of(self.polygon()) - self.arcs[-1]
        self._tension = first_guess
        for _ in range(_MOST_SECANTS):
            miss = length_of(self.polygon()) - self.arcs[-1]
            if abs(miss) < 0.1 * self._allowed or miss == last_miss:
                return
            change = miss * (self._tension - last) / (miss - last_miss)
            last, last_miss = self._tension, miss
            self._tension = min(max(self._tension - change, low), high)

    def _each_corner(self, values: Floats) -> Floats:
        """A table's lengths or areas, to the few digits that choosing the scales needs."""
        by_angle = self._family.at_tension(values, self._tension)
        return np.interp(self._turns, self._family.angle_points, by_angle)

    def _balancing_tension(self) -> float:
        """That at which the corners, each alone, lose as much length as they gain."""
        angles = self._family.angle_points
        gains = [np.interp(self._turns, angles, row).sum() for row in self._table.lengths]
        # They fall as the tension rises. Beyond the table, they go on as they end.
        tensions = self._family.tension_points
        if gains[0] < 0:
            slope = (tensions[1] - tensions[0]) / (gains[1] - gains[0])
            return max(tensions[0] - slope * gains[0], self._family.extended_range[0])
        return float(np.interp(0, gains[::-1], tensions[::-1]))

    def _largest_scales(self, reach: float) -> tuple[Floats, float]:
        flow, allowed, least, order = self._flow, self._allowed, self._least, self._flow.order
        precision = self._family.precision_at(self._tension, self._turns.max())
        most = min(reach, self.arcs[-1] / (EXTENT + 1), allowed / precision)
        if flow.pressure:  # which the profiles lack
            most = min(most, (_PRESSURE_SHARE * allowed / abs(flow.pressure)) ** (1 / order))
        stretches = self._stretches
        # At the reach R, a corner moves at about R^(1 − order)/order, or its stretch times that.
        lead = _LEAD_SHARE * order * allowed * reach ** (order - 1) / np.maximum(stretches, 1)
        # Overlapping profiles move a smooth bend at the wrong speed, which errs as a lead does.
        overlapping = (_OVERLAP_SHARE * lead) ** (1 / order)
        nearest = np.minimum(self._edges, _shifted(self._edges, 1))
        each_most = np.maximum(nearest / _OVERLAP, overlapping).clip(least, max(most, least))
        found = CornerScales(
            self.arcs, self._angles, stretches, flow, allowed, reach, least, each_most
        )
        earliest = found.scales.min()
        if flow.preserve_length:  # one tension serves all the corners, so none may be ahead
            return np.full_like(found.scales, earliest), found.excess
        latest = (earliest**order + np.minimum(lead, found.leads)) ** (1 / order)
        return np.minimum(found.scales, latest), found.excess

    def _choose_profiles(self) -> None:
        """A corner takes the profile of its own angle, or the first-order one, at the angle 0."""
        turns = self._turns
        reach = _OVERLAP * self.scales
        before = _shifted(turns, 1) * (_shifted(self._edges, 1) < reach)
        after = _shifted(turns, -1) * (self._edges < reach)
        overlaps = turns < _STANDS_OUT * np.maximum(before, after)
        # The two profiles differ by about φ³·ℓ/25.
        slight = (turns < CORNER) & (turns**3 * self.scales < 0.01 * self._allowed)
        self._first_order = overlaps | slight
        self.has_slight_corners = bool(slight.any())  # whose ripples draw no nodes
        chosen = np.where(self._first_order, 0.0, turns.round(12))
        angles, self._rows = np.unique(chosen, return_inverse=True)
        self._weights = self._family.angle_weights(angles)

    def _limit_offset(self) -> None:
        """The profiles lack the pressure that holds the area, so an offset must give that back."""
        areas = self._each_corner(self._table.areas) * np.sign(self._angles) * self.scales**2
        offset = abs(areas.sum(where=~self._first_order)) / self.arcs[-1]
        least = self.scales.min()
        if offset > _TIP_OFFSET * least:
            self.scales = np.maximum(self.scales * math.sqrt(_TIP_OFFSET * least / offset), least)
            offset = _TIP_OFFSET * least
            self._choose_profiles()
        if offset:
            self.shrink(math.sqrt(_PRESSURE_SHARE * self._allowed / offset))


def _shifted(values: Floats, by: int) -> Floats:
    """`np.roll`, which takes five times as long on a few corners."""
    return np.concatenate([values[-by:], values[:-by]])
