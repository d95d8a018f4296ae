"""Hold each curve's area, for the flows that preserve it. Lengths are in cells."""

import math
from collections.abc import Sequence

import numpy as np

from wf.geometry.curve import measure_polygon
from wf.solvers.levelset.band.sheet import Sheet, read
from wf.solvers.levelset.band.topology import Join, joined

_AREA_TOLERANCE = 1e-7
_CORRECTIONS = 3
_MOST_SHIFT = 0.1  # three of these leave a zero well inside its rung


def area_of(sheet: Sheet) -> float:
    return measure_polygon(sheet.contour).area


def joined_holding(
    sheets: Sequence[Sheet], areas: list[float]
) -> tuple[list[Sheet], list[float], list[Join]]:
    """Restore the areas and close every contact. New curves make up for what a join changes."""
    after, joins = list(sheets), list[Join]()
    for _ in range(_CORRECTIONS):
        sheets = [_with_area(sheet, area) for sheet, area in zip(after, areas, strict=True)]
        after, made = joined(sheets)
        if not made:
            break
        joins += made
        areas = _shared({id(sheet): area for sheet, area in zip(sheets, areas, strict=True)}, after)
    return after, areas, joins


def _with_area(sheet: Sheet, area: float) -> Sheet:
    """Adding c to a signed distance moves its zero level inwards by c, and takes c·L of area."""
    for _ in range(_CORRECTIONS):
        curve = measure_polygon(sheet.contour)
        if abs(curve.area - area) <= _AREA_TOLERANCE * abs(area):
            break
        shift = min(max((curve.area - area) / curve.length, -_MOST_SHIFT), _MOST_SHIFT)
        sheet = read(sheet.rungs, sheet.values + shift, sheet.drift + abs(shift)) or sheet
    return sheet


def _shared(held: dict[int, float], sheets: Sequence[Sheet]) -> list[float]:
    """The total of the areas held so far, with the new curves sharing the change by length."""
    areas = np.array([held.get(id(sheet), area_of(sheet)) for sheet in sheets])
    shares = np.array([0 if id(sheet) in held else len(sheet.contour) for sheet in sheets])
    if shares.any():
        areas += (math.fsum(held.values()) - areas.sum()) * shares / shares.sum()
    return areas.tolist()
