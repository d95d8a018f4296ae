"""From the [[curve]] tables to outlines that a scheme can start from."""

from collections.abc import Iterator, Sequence

import numpy as np

from wf.case.curves import CurveTable
from wf.case.parsing import curve_label
from wf.errors import InputError
from wf.geometry.arclength import edge_lengths
from wf.geometry.box import bounding_box
from wf.geometry.outline import Outline
from wf.geometry.repair import without_whiskers
from wf.limits import MAX_COORDINATE

_FINEST = 1e-11  # a curve's size over its distance from the origin: below it, too few digits


def outlines_of(curves: Sequence[CurveTable], notes: list[str]) -> Iterator[Outline]:
    for index, curve in enumerate(curves):
        label = curve_label(index, len(curves))
        try:
            with np.errstate(all="ignore"):  # an overflow shows in the box
                given = curve.outlines()
            for outline in given:
                _require_computable(outline)
            kept = [o if o.trace else Outline(without_whiskers(o.points)) for o in given]
        except InputError as error:
            raise InputError(f"{label}: {error}") from None
        if any(len(a.points) != len(b.points) for a, b in zip(given, kept, strict=True)):
            notes.append(
                f"{label}: parts that go out and back along one line enclose nothing, and are "
                f"left out ({100 * (1 - _length(kept) / _length(given)):.2g}% of the length)"
            )
        yield from kept


def _require_computable(outline: Outline) -> None:
    box = np.array(bounding_box([outline]))
    if not (reach := np.abs(box).max()) <= MAX_COORDINATE:
        raise InputError(f"it reaches past {MAX_COORDINATE:g}; scale it down")
    if (size := np.ptp(box, axis=1).max()) < max(1 / MAX_COORDINATE, _FINEST * reach):
        raise InputError(
            f"it is too small to compute with, {size:g} across at {reach:g} from the origin; "
            "scale it up, or give it center = [0, 0]"
        )


def _length(outlines: Sequence[Outline]) -> float:
    return sum(float(edge_lengths(outline.points).sum()) for outline in outlines)
