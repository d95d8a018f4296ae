"""The [[curve]] and [[wall]] tables: a named shape, a file or points, and where it is put."""

import math
import numbers
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any, ClassVar

import numpy as np

from wf.case import checks
from wf.case.keys import key
from wf.errors import InputError
from wf.geometry import shapes
from wf.geometry.arrays import Points
from wf.geometry.box import bounding_box
from wf.geometry.outline import Outline, Owner
from wf.readers import Reading, clean_curve, read_objects
from wf.readers.text import as_file_name

_depth = checks.number("a number from 0 up to, but not, 1", lambda x: 0 <= x < 1)
_ends = checks.one_or_pair(checks.one_of("pinned", "clamped"), "one value, or one for each end")
_angles = checks.one_or_pair(checks.real, "an angle in degrees, or one for each end")


@dataclass(frozen=True, kw_only=True)
class CurveTable:
    fit: float | None = key(checks.positive, "the longer side of the bounding box", None)
    scale: float = key(checks.positive, "a factor on every coordinate", 1.0)
    rotate: float = key(checks.real, "a counter-clockwise turn, in degrees", 0.0)
    center: tuple[float, float] | None = key(
        checks.pair(checks.real), "where the centre of the bounding box goes", None
    )
    closed: bool | None = key(checks.boolean, "false for an open curve", None)
    ends: tuple[str, str] | None = key(_ends, "how an open curve's ends are held", None)
    angles: tuple[float, float] | None = key(
        _angles, "the directions of travel at clamped ends, in degrees", None
    )

    always_closed: ClassVar[bool | None] = True  # False if always open; None if `closed` decides

    def outlines(self, notes: list[str]) -> list[Outline]:
        """The table's curves, moved as one body. Warnings are added to `notes`."""
        if self.always_closed and self.closed is False:
            raise InputError(
                'this shape is always closed; for an open curve use shape = "arc", '
                'shape = "formula", points or a file'
            )
        if self.always_closed is False and self.closed:
            raise InputError('an arc is always open; remove closed, or use shape = "circle"')
        return self._placed(self._held(self._unplaced(notes)))

    def _held(self, outlines: list[Outline]) -> list[Outline]:
        if not (self.ends or self.angles):
            return outlines
        if all(outline.closed for outline in outlines):
            remedy = "remove it" if self.always_closed else "add closed = false"
            raise InputError(f"{'ends' if self.ends else 'angles'} is for an open curve; {remedy}")
        if not self.ends or (self.angles and "clamped" not in self.ends):
            raise InputError(
                'angles is for clamped ends, and both are pinned; set ends = "clamped", '
                "or remove angles"
            )
        first, last = (
            math.radians(angle + self.rotate) if angle is not None and end == "clamped" else None
            for end, angle in zip(self.ends, self.angles or (None, None), strict=True)
        )
        return [
            o if o.closed else replace(o, ends=self.ends, angles=(first, last)) for o in outlines
        ]

    def _placed(self, outlines: list[Outline]) -> list[Outline]:
        if (self.fit, self.scale, self.rotate, self.center) == (None, 1, 0, None):
            return outlines
        box = np.array(bounding_box(outlines))
        factor = self.scale * (self.fit / np.ptp(box, axis=1).max() if self.fit else 1.0)
        cos, sin = _cos_sin(self.rotate)
        recentred = self.center is not None or self.fit is not None
        origin = box.mean(axis=1) if recentred else np.zeros(2)

        def move(points: Points) -> Points:
            x, y = (factor * (points - origin)).T
            return np.column_stack([cos * x - sin * y, sin * x + cos * y]) + (self.center or 0.0)

        return [outline.mapped(move) for outline in outlines]

    def _unplaced(self, notes: list[str]) -> list[Outline]:
        raise NotImplementedError


def _cos_sin(degrees: float) -> tuple[float, float]:
    angle = math.radians(degrees % 360)
    cos, sin = math.cos(angle), math.sin(angle)
    return (cos, sin) if degrees % 90 else (round(cos), round(sin))


@dataclass(frozen=True, kw_only=True)
class Circle(CurveTable):
    radius: float = key(checks.positive, "the radius", 1.0)

    def _unplaced(self, notes: list[str]) -> list[Outline]:
        return [shapes.circle(self.radius)]


@dataclass(frozen=True, kw_only=True)
class Ellipse(CurveTable):
    semi_axes: tuple[float, float] = key(
        checks.pair(checks.positive), "the semi-axes along x and y", (2.0, 1.0)
    )

    def _unplaced(self, notes: list[str]) -> list[Outline]:
        return [shapes.ellipse(self.semi_axes)]


@dataclass(frozen=True, kw_only=True)
class Square(CurveTable):
    side: float = key(checks.positive, "the length of a side", 2.0)

    def _unplaced(self, notes: list[str]) -> list[Outline]:
        return [shapes.square(self.side)]


@dataclass(frozen=True, kw_only=True)
class Clover(CurveTable):
    depth: float = key(_depth, "the depth of the four dents in a unit circle", 0.5)

    def _unplaced(self, notes: list[str]) -> list[Outline]:
        return [shapes.clover(self.depth)]


@dataclass(frozen=True, kw_only=True)
class Astroid(CurveTable):
    radius: float = key(checks.positive, "the distance from the centre to a cusp", 1.0)

    def _unplaced(self, notes: list[str]) -> list[Outline]:
        return [shapes.astroid(self.radius)]


@dataclass(frozen=True, kw_only=True)
class Lemniscate(CurveTable):
    half_width: float = key(checks.positive, "the distance from the crossing to a tip", 1.0)

    def _unplaced(self, notes: list[str]) -> list[Outline]:
        return [shapes.lemniscate(self.half_width)]


@dataclass(frozen=True, kw_only=True)
class Formula(CurveTable):
    x: str = key(checks.text, "x as a formula in u, for u in [0, 1)", "cos(2*pi*u)")
    y: str = key(checks.text, "y as a formula in u, for u in [0, 1)", "sin(2*pi*u)")

    always_closed = None

    def _unplaced(self, notes: list[str]) -> list[Outline]:
        from wf.geometry.formula import formula

        return [formula(self.x, self.y, self.closed is not False)]


_TWO_POINTS = "two points, [[x, y], [x, y]]"


@dataclass(frozen=True, kw_only=True)
class Arc(CurveTable):
    endpoints: tuple[tuple[float, float], tuple[float, float]] = key(
        checks.pair(checks.pair(checks.real, _TWO_POINTS), _TWO_POINTS),
        "the first and the last point",
        ((0.0, 0.0), (1.0, 0.0)),
    )
    length: float = key(checks.positive, "the length along the arc", 1.5)

    always_closed = False

    def _unplaced(self, notes: list[str]) -> list[Outline]:
        return [shapes.arc(*self.endpoints, self.length)]


def _file(value: Any) -> Path:
    return as_file_name(checks.path(value))


def _selection(value: Any) -> tuple[str, ...]:
    """Names as text. One stands for a list of one."""
    names = []
    for item in value if checks.is_list(value) else [value]:
        if isinstance(item, bool) or not isinstance(item, str | numbers.Real):
            raise checks.wrong(item, 'the name or label of an object, as in [3, "nucleus"]')
        whole = isinstance(item, numbers.Integral) or (isinstance(item, float) and item % 1 == 0)
        names.append(str(int(item)) if whole else checks.text(str(item)))  # type: ignore[arg-type]
    if not names:
        raise checks.wrong(value, "at least one object", "leave it out to take them all")
    return tuple(dict.fromkeys(names))


def _legacy(value: Any) -> bool | int:
    if isinstance(value, bool | np.bool_):
        return bool(value)
    if not (isinstance(value, numbers.Integral) and value == 2):
        raise checks.wrong(value, "true, false or 2")
    return 2


@dataclass(frozen=True, kw_only=True)
class FromFile(CurveTable):
    file: Path = key(_file, "an outline's file, relative to the case file")
    select: tuple[str, ...] | None = key(_selection, "the objects to take, by name or label", None)
    labels: bool | None = key(checks.boolean, "whether an image holds labels", None)
    invert: bool | None = key(checks.boolean, "overrides the polarity of an image mask", None)
    region: str = key(
        checks.one_of("objects", "even-odd"), "what the file's curves enclose", "objects"
    )
    min_area: float = key(
        checks.non_negative, "drop the curves that enclose less, in the file's units", 0.0
    )
    split: bool = key(checks.boolean, "make each connected piece an object", False)
    layer: str | None = key(checks.text, "which layer of a GeoPackage to read", None)
    legacy: bool | int | None = key(
        _legacy, "read the file as a run folder of format 1 did (true), or of format 2", None
    )

    always_closed = None

    def reading(self) -> Reading:
        return Reading(
            self.select,
            self.labels,
            self.invert,
            self.region,
            self.min_area,
            legacy=self.legacy is True,
            format_2=self.legacy == 2,
            closed=self.closed,
            split=self.split,
            layer=self.layer,
        )

    def _unplaced(self, notes: list[str]) -> list[Outline]:
        reading = self.reading()
        objects = read_objects(self.file, reading)
        notes += [f"{self.file}: {warning}" for warning in reading.warnings]
        return [
            Outline(points, owner=Owner(number=number, name=each.name * each.named), closed=closed)
            for number, each in enumerate(objects)
            for points, closed in zip(each.curves, each.closed, strict=True)
        ]


# How a case that was saved in a folder of an earlier format reads its files.
FORMAT_1_READING: dict[str, Any] = {"region": "even-odd", "legacy": True}
FORMAT_2_READING: dict[str, Any] = {"legacy": 2}


def _polygon(value: Any) -> Points:
    return clean_curve(value, "cannot be used")


@dataclass(frozen=True, kw_only=True)
class FromPoints(CurveTable):
    points: Points = key(_polygon, "the corners of a polygon, [[x, y], ...]")

    always_closed = None

    def _unplaced(self, notes: list[str]) -> list[Outline]:
        return [Outline(self.points, closed=self.closed is not False)]


def _polyline(value: Any) -> Points:
    return clean_curve(value, "cannot be used", closed=False)


@dataclass(frozen=True, kw_only=True)
class FromOpenPoints(FromPoints):
    """With closed = false: they may lie on a line, and the last may repeat the first."""

    points: Points = key(_polyline, "the corners of a polyline, [[x, y], ...]")


SHAPES: dict[str, type[CurveTable]] = {
    "circle": Circle,
    "ellipse": Ellipse,
    "square": Square,
    "clover": Clover,
    "astroid": Astroid,
    "lemniscate": Lemniscate,
    "formula": Formula,
    "arc": Arc,
}
SOURCES: dict[str, type[CurveTable]] = {"file": FromFile, "points": FromPoints}
ORIGINS = ("shape", *SOURCES)  # a curve has exactly one of these keys
CURVE_LISTS = ("curve", "wall")  # the names under which a case lists such tables
