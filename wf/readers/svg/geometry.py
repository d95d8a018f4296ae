"""One path or basic shape as polygons.

Curves are cut into chords before any transform, so a rotated or skewed arc stays exact.
"""

from collections.abc import Iterator
from xml.etree.ElementTree import Element

import numpy as np
import svgelements as svg

from wf.errors import InputError
from wf.geometry.arrays import Points
from wf.readers.cleaning import require_point_count
from wf.readers.svg.document import describe
from wf.readers.svg.units import Viewport, length, numbers

# Of a subpath's size. Chords this close to the curve leave no corners for a scheme to see.
_CHORD_ERROR = 1e-6
# Editors round relative coordinates, so a path may miss its own start by this much of its size.
_CLOSING_ERROR = 1e-5


def subpaths(
    element: Element, matrix: svg.Matrix, viewport: Viewport
) -> Iterator[tuple[Points, bool]]:
    """Each subpath's points, and whether it is marked as closed."""
    linear, shift = np.array([[matrix.a, matrix.b], [matrix.c, matrix.d]]), (matrix.e, matrix.f)
    count = 0
    try:
        for points, closed in _polygons(element, viewport):
            if np.abs(points[-1] - points[0]).max() < _CLOSING_ERROR * np.ptp(points, axis=0).max():
                points[-1] = points[0]
            count += len(points)
            require_point_count(count, "its chords")
            yield points @ linear + shift, closed
    except InputError as error:
        raise InputError(f"{describe(element)}: {error}") from None
    except (ValueError, TypeError, AttributeError, ArithmeticError):
        raise InputError(
            f"{describe(element)}: its coordinates are incomplete or out of range"
        ) from None


def _polygons(element: Element, viewport: Viewport) -> Iterator[tuple[Points, bool]]:
    if element.tag not in ("polygon", "polyline"):
        for segments, closed in _split(_path(element, viewport)):
            yield _flattened(segments), closed
    elif coordinates := numbers(element.get("points", "")):
        yield np.reshape(coordinates, (-1, 2)), element.tag == "polygon"


def _path(element: Element, viewport: Viewport) -> svg.Path:
    path, lexer, data = svg.Path(), svg.SVGLexicalParser(), _path_data(element, viewport)
    lexer.parse(path, data)
    if rest := data[lexer.pos :].strip():
        raise InputError(f"its path cannot be read from {rest[:30]!r} on")
    return path


def _path_data(element: Element, viewport: Viewport) -> str:
    """The path that the SVG standard gives as equal to the shape."""
    attributes = element.attrib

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
