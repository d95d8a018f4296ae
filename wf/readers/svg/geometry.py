"""One path or basic shape as polygons.

Curves are cut into chords before any transform, so a rotated or skewed arc stays exact.
"""

from collections.abc import Callable, Iterator
from typing import Any, NamedTuple
from xml.etree.ElementTree import Element

import numpy as np
import svgelements as svg

from wf.errors import InputError
from wf.geometry.arrays import Points
from wf.readers.cleaning import require_point_count
from wf.readers.svg.document import describe
from wf.readers.svg.units import Viewport, length, numbers, without_bare_points

# Of a subpath's size. Chords this close to the curve leave no corners for a scheme to see.
_CHORD_ERROR = 1e-6
# Editors round relative coordinates, so a path may miss its own start by this much of its size.
_CLOSING_ERROR = 1e-5


class Subpath(NamedTuple):
    points: Points
    closed: bool  # whether it is marked so


Warn = Callable[[str], None]


class _Path(svg.Path):
    """svgelements lets S reflect the control point of a Q, and T that of a C. SVG 1.1 does not.

    Format 1 read them so. With `warn`, that reading stays, and is warned of.
    """

    warn: Warn | None = None

    def smooth_cubic(self, *points: Any, **options: Any) -> Any:
        if self._follows(svg.QuadraticBezier):
            return self.cubic(self.current_point, *points, **options)
        return super().smooth_cubic(*points, **options)

    def smooth_quad(self, *points: Any, **options: Any) -> Any:
        if self._follows(svg.CubicBezier):
            return self.quad(self.current_point, *points, **options)
        return super().smooth_quad(*points, **options)

    def _follows(self, kind: type) -> bool:
        follows = len(self) > 0 and isinstance(self[-1], kind)
        if follows and self.warn:
            self.warn(
                'with region = "even-odd", S after Q and T after C bend as no viewer has them'
            )
        return follows and not self.warn


def subpaths(element: Element, viewport: Viewport, format_1: Warn | None = None) -> list[Subpath]:
    """In the element's own coordinates. `format_1` is the `warn` of `_Path`."""
    try:
        paths = list(_polygons(element, viewport, format_1))
    except InputError as error:
        raise InputError(f"{describe(element)}: {error}") from None
    except (ValueError, TypeError, AttributeError, ArithmeticError, IndexError):
        raise InputError(
            f"{describe(element)}: its coordinates are incomplete or out of range"
        ) from None
    for points, _ in paths:
        if np.abs(points[-1] - points[0]).max() < _CLOSING_ERROR * np.ptp(points, axis=0).max():
            points[-1] = points[0]
    return paths


def transformed(points: Points, matrix: svg.Matrix) -> Points:
    return points @ np.array([[matrix.a, matrix.b], [matrix.c, matrix.d]]) + (matrix.e, matrix.f)


def flattened_path(data: str, format_1: Warn | None = None) -> Iterator[Subpath]:
    path, lexer, data = _Path(), svg.SVGLexicalParser(), without_bare_points(data)
    path.warn = format_1
    lexer.parse(path, data)
    if rest := data[lexer.pos :].strip():
        raise InputError(f"its path cannot be read from {rest[:30]!r} on")
    count = 0
    for segments, closed in _split(path):
        points = _flattened(segments)
        require_point_count(count := count + len(points), "its chords")
        yield Subpath(points, closed)


def _polygons(element: Element, viewport: Viewport, format_1: Warn | None) -> Iterator[Subpath]:
    if element.tag == "line":
        ends = [[length(element.attrib, f"{axis}{n}", viewport) for axis in "xy"] for n in "12"]
        yield Subpath(np.array(ends), False)
    elif element.tag not in ("polygon", "polyline"):
        yield from flattened_path(_path_data(element, viewport), format_1)
    elif coordinates := numbers(element.get("points", "")):
        yield Subpath(np.reshape(coordinates, (-1, 2)), element.tag == "polygon")


def _path_data(element: Element, viewport: Viewport) -> str:
    """The path that the SVG standard gives as equal to the shape."""
    attributes = {
        name: value
        for name, value in element.attrib.items()
        if name not in ("rx", "ry") or value.strip().lower() != "auto"  # the same as none given
    }

    def size(name: str, fallback: str = "") -> float:
        return length(attributes, name if name in attributes else fallback, viewport)

    if element.tag == "path":
        return element.get("d", "")
    rx, ry = (size("r"),) * 2 if element.tag == "circle" else (size("rx", "ry"), size("ry", "rx"))
    if element.tag == "rect":
        x, y, width, height = map(size, ("x", "y", "width", "height"))
        rx, ry = (min(rx, width / 2), min(ry, height / 2)) if min(rx, ry) > 0 else (0, 0)
    else:
        x, y, width, height = size("cx") - rx, size("cy") - ry, 2 * rx, 2 * ry
    if min(width, height) <= 0:
        return ""
    right, bottom, arc = x + width, y + height, f"A {rx} {ry} 0 0 1"
    return (
        f"M {x + rx} {y} H {right - rx} {arc} {right} {y + ry} V {bottom - ry} "
        f"{arc} {right - rx} {bottom} H {x + rx} {arc} {x} {bottom - ry} V {y + ry} "
        f"{arc} {x + rx} {y} Z"
    )


def _split(path: svg.Path) -> Iterator[tuple[list, bool]]:
    segments: list = []
    for segment in (*path, svg.Move()):
        if not isinstance(segment, svg.Move | svg.Close):
            segments.append(segment)
        elif segments:
            yield segments, isinstance(segment, svg.Close)
            segments = []


def _flattened(segments: list) -> Points:
    controls = [_controls(segment) for segment in segments]
    size = np.ptp(np.concatenate(controls), axis=0).max()
    tolerance = _CHORD_ERROR * size or 1.0
    # Over a step h in the parameter, a chord strays by at most h²·max|x''|/8.
    counts = [
        max(1, int(np.ceil(np.sqrt(_bend(*pair) / (8 * tolerance)))))
        for pair in zip(segments, controls, strict=True)
    ]
    require_point_count(sum(counts), "its chords")
    pieces = [controls[0][:1]]
    for segment, points, count in zip(segments, controls, counts, strict=True):
        if count > 1:
            pieces.append(np.asarray(segment.npoint(np.arange(1, count) / count)))
        pieces.append(points[-1:])
    return np.concatenate(pieces)


def _controls(segment: svg.PathSegment) -> Points:
    """Points that span the segment, from its start to its end."""
    if not isinstance(segment, svg.Arc):
        points = list(segment)
    else:
        points = [segment.start, *([segment.point(0.5)] if segment.sweep else []), segment.end]
    return np.array([(float(point.x), float(point.y)) for point in points])


def _bend(segment: svg.PathSegment, controls: Points) -> float:
    """A bound on |x''|, with the parameter in [0, 1]."""
    if isinstance(segment, svg.Arc):
        return max(segment.rx, segment.ry) * segment.sweep**2
    degree = len(controls) - 1
    if degree == 1:
        return 0.0
    return degree * (degree - 1) * np.hypot(*np.diff(controls, 2, axis=0).T).max()
