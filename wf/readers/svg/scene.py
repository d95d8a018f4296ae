"""Which shapes a viewer would draw, and where.

svgelements' own walk draws markers and masks as shapes, drops shapes that it cannot parse, and
expands clones without limit.
"""

import re
from collections.abc import Iterator
from typing import NamedTuple
from xml.etree.ElementTree import Element

from svgelements import Matrix

from wf.errors import InputError
from wf.limits import MAX_SVG_DEPTH
from wf.readers.svg.document import Document, describe
from wf.readers.svg.units import Viewport, fitted, length, transform

_SHAPES = {"path", "rect", "circle", "ellipse", "polygon", "polyline"}
_GROUPS = {"g", "a", "svg", "switch"}
_PAINT = {"fill": "black", "stroke": "none", "visibility": "visible"}


class Drawn(NamedTuple):
    element: Element
    matrix: Matrix
    viewport: Viewport
    filled: bool
    clips: tuple[tuple[Element, Matrix], ...]


class _Context(NamedTuple):
    """What an element inherits."""

    matrix: Matrix
    viewport: Viewport
    paint: dict[str, str]
    clips: tuple[tuple[Element, Matrix], ...] = ()
    depth: int = 0


def drawn_shapes(
    document: Document, top: Element, matrix: Matrix, viewport: Viewport
) -> Iterator[Drawn]:
    """The shapes in `top`, in the order of painting."""
    if context := _enter(document, top, _Context(matrix, viewport, _PAINT)):
        for child in top:
            yield from _walk(document, child, context)


def _walk(
    document: Document, element: Element, outer: _Context, clone: Element | None = None
) -> Iterator[Drawn]:
    tag = element.tag
    drawn = (
        tag in _SHAPES or tag in _GROUPS or tag == "use" or (tag == "symbol" and clone is not None)
    )
    if not drawn or not (context := _enter(document, element, outer)):
        return
    if tag in _SHAPES:
        filled, stroked = (
            context.paint[k] not in ("none", "transparent") for k in ("fill", "stroke")
        )
        if (filled or stroked) and context.paint["visibility"] == "visible":
            yield Drawn(element, context.matrix, context.viewport, filled, context.clips)
        return
    if tag in ("use", "svg"):
        x, y = (length(element.attrib, name, context.viewport) for name in "xy")
        context = context._replace(matrix=Matrix.translate(x, y) * context.matrix)
    if tag == "use":
        yield from _walk(document, document.target(element.get("href", "")), context, element)
        return
    if tag in ("svg", "symbol"):
        sized = element.attrib | ({} if clone is None else clone.attrib)
        width, height = (
            length(sized, name, context.viewport, "100%") for name in ("width", "height")
        )
        matrix, viewport = fitted(element, width, height)
        context = context._replace(matrix=matrix * context.matrix, viewport=viewport)
    children = list(element)
    if tag == "switch":
        children = [child for child in children if "requiredExtensions" not in child.attrib][:1]
    for child in children:
        yield from _walk(document, child, context)


def _enter(document: Document, element: Element, outer: _Context) -> _Context | None:
    """The context inside the element, unless it is hidden."""
    if outer.depth > MAX_SVG_DEPTH:
        raise InputError(
            f"{describe(element)} lies more than {MAX_SVG_DEPTH} groups deep, or clones itself"
        )
    style = document.visit(element)
    if style.get("display") == "none" or re.fullmatch(r"0*\.?0+%?", style.get("opacity", "1")):
        return None
    if style.get("mask", "none") != "none":
        raise InputError(
            f"{describe(element)} is masked, which hides its outline; release the mask"
        )
    matrix = transform(style.get("transform", ""))
    if "transform-origin" in style and not matrix.is_identity():
        raise InputError(f"{describe(element)} has a transform-origin; save as plain SVG")
    matrix = matrix * outer.matrix
    paint = {
        name: style[name].strip().lower()
        for name in _PAINT
        if style.get(name, "inherit") != "inherit"
    }
    clips = outer.clips
    if style.get("clip-path", "none") != "none":
        clips += ((document.target(style["clip-path"]), matrix),)
    return _Context(matrix, outer.viewport, outer.paint | paint, clips, outer.depth + 1)
