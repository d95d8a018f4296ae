"""The points of a curve that stay where they are: kept corners, and those on a map's edge."""

import math

import numpy as np

from wf.geometry.arclength import arc_lengths, turning_angles, vertex_angles
from wf.geometry.arrays import Points
from wf.smoothing.borders import Flags
from wf.smoothing.surfaces import Plane

_STAIRS = 3.0  # pixels: over this length, the steps of a straight edge turn by less than 40°


def fixed_points(
    points: Points, closed: bool, surface: Plane, degrees: float | None, pixels: bool
) -> Flags:
    pins = surface.on_edge(points)
    if degrees is None:
        return pins
    least = math.radians(degrees) + 1e-9  # a hexagon's corners do not turn by more than 60°
    if not pixels:
        return pins | (np.abs(vertex_angles(surface.conformal(points), closed)) > least)
    # Every step of a staircase is a corner, so look at chords, and take the sharpest of each bend.
    arc = arc_lengths(points, closed)
    length, arc = arc[-1], arc[: len(points)]
    reach = max(surface.in_coordinates / 2, _STAIRS)
    if closed and length < 8 * reach:  # so small that chords see corners all round a disc
        return pins
    before, after = (
        np.column_stack(
            [
                np.interp(arc + way, arc, axis, period=length if closed else None)
                for axis in points.T
            ]
        )
        for way in (-reach, reach)
    )
    turn = np.abs(turning_angles(before, points, after))
    candidates = np.flatnonzero(turn > least)
    laps = np.concatenate([arc[candidates] + lap * length for lap in (-1, 0, 1)])
    lows, highs = np.searchsorted(laps, [arc[candidates] - reach, arc[candidates] + reach])
    free = np.ones(len(candidates), dtype=bool)
    for index in np.argsort(-turn[candidates].round(9), kind="stable"):
        if free[index]:
            pins[candidates[index]] = True
            free[np.arange(lows[index], highs[index]) % len(candidates)] = False
    return pins
