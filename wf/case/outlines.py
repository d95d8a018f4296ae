"""From the [[curve]] and [[wall]] tables to outlines that a scheme can start from."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from itertools import groupby

import numpy as np

from wf.case.curves import CurveTable
from wf.case.parsing import curve_label
from wf.errors import InputError
from wf.geometry.arclength import edge_lengths
from wf.geometry.arrays import Points
from wf.geometry.box import bounding_box
from wf.geometry.orientation import orient
from wf.geometry.outline import Outline, Owner
from wf.geometry.repair import without_whiskers
from wf.limits import MAX_COORDINATE

_FINEST = 1e-11  # a curve's size over its distance from the origin: below it, too few digits


def outlines_of(
    curves: Sequence[CurveTable], notes: list[str], kind: str = "curve"
) -> Iterator[Outline]:
    for index, curve in enumerate(curves):
        label = curve_label(index, len(curves), kind)
        try:
            with np.errstate(all="ignore"):  # an overflow shows in the box
                given = curve.outlines(notes)
            for outline in given:
                _require_computable(outline)
            kept = [
                o if o.trace or not o.closed else replace(o, points=without_whiskers(o.points))
                for o in given
            ]
        except InputError as error:
            raise InputError(f"{label}: {error}") from None
        if any(len(a.points) != len(b.points) for a, b in zip(given, kept, strict=True)):
            notes.append(
                f"{label}: parts that go out and back along one line enclose nothing, and are "
                f"left out ({100 * (1 - _length(kept) / _length(given)):.2g}% of the length)"
            )
        yield from (replace(o, owner=o.owner._replace(table=index)) for o in kept)


def oriented(outlines: Sequence[Outline]) -> tuple[Outline, ...]:
    """The closed ones with their region on the left. An open one keeps its order."""
    closed = iter(orient([outline for outline in outlines if outline.closed]))
    return tuple(next(closed) if outline.closed else outline for outline in outlines)


def united(outlines: Sequence[Outline]) -> tuple[Outline, ...]:
    """Oriented outlines of which the even-odd region is, table by table, the objects' union."""
    if not any(outline.owner.number for outline in outlines):
        return tuple(outlines)
    from wf.geometry import region

    result: list[Outline] = []
    for table, members in groupby(outlines, lambda outline: outline.owner.table):
        given = list(members)
        objects = [[o.points for o in curves] for _, curves in groupby(given, lambda o: o.owner)]
        if (union := region.union_if_meeting(objects)) is not None:
            given = [Outline(points, owner=Owner(table)) for points in union]
        result += given
    return tuple(orient(result))


def object_rows(
    outlines: Sequence[Outline], contours: Sequence[Points] | None = None
) -> list[tuple[int, str]]:
    """Each starting curve's number and its object; nothing, if no object has a name.

    A level set's `contours` bound the union, so each is listed with every object that it follows.
    """
    if not any(outline.owner.name for outline in outlines):
        return []
    names = [o.owner.name or f"curve.{o.owner.table}" for o in outlines]
    if contours is None:
        return list(enumerate(names))
    import shapely

    edges = [np.stack([o.points, np.roll(o.points, -1, axis=0)], axis=1) for o in outlines]
    outline_of = np.repeat(np.arange(len(outlines)), list(map(len, edges)))
    tree = shapely.STRtree(shapely.linestrings(np.concatenate(edges)))
    rows = [
        (number, names[index])
        for number, contour in enumerate(contours)
        for index in np.unique(outline_of[tree.nearest(shapely.points(contour))])
    ]
    return list(dict.fromkeys(rows))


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
