"""Which shapes a viewer would draw, where, in what paint, and through which clips.

svgelements' own walk draws markers and masks as shapes, drops shapes that it cannot parse, and
expands clones without limit.
"""

import math
from collections.abc import Sequence
from typing import NamedTuple
from xml.etree.ElementTree import Element

import numpy as np
from svgelements import Matrix

from wf.errors import InputError
from wf.geometry.arrays import Points
from wf.limits import MAX_COORDINATE, MAX_SVG_ELEMENTS
from wf.readers.cleaning import require_point_count
from wf.readers.objects import Reading
from wf.readers.svg import units
from wf.readers.svg.document import GROUPS, TOO_MANY, Document, describe, require_depth
from wf.readers.svg.geometry import Subpath, subpaths, transformed
from wf.readers.svg.markup import Layer
from wf.readers.svg.style import (
    Cascade,
    Colour,
    SimpleCascade,
    Style,
    colour,
    fraction,
    with_variables,
)

_SHAPES = {"path", "rect", "circle", "ellipse", "polygon", "polyline", "line"}
_UNREAD = {"text": "text", "flowRoot": "text", "image": "a bitmap", "foreignObject": "HTML"}
_MARKERS = ("marker", "marker-start", "marker-mid", "marker-end")
# How a stroke is drawn, whatever its size; with the defaults.
STROKE_MANNER = {
    "stroke-linecap": "butt",
    "stroke-linejoin": "miter",
    "stroke-miterlimit": "4",
    "paint-order": "normal",
}
_EFFECTS = {"mix-blend-mode": "normal", "vector-effect": "none"}
_INHERITED = {
    **dict.fromkeys(("fill", "color"), "black"),
    **dict.fromkeys(("stroke", *_MARKERS), "none"),
    **dict.fromkeys(("fill-opacity", "stroke-opacity", "stroke-width"), "1"),
    **dict.fromkeys(("fill-rule", "clip-rule"), "nonzero"),
    "visibility": "visible",
    "stroke-dasharray": "none",
    **STROKE_MANNER,
}
_UNIT = units.corners(0, 0, 1, 1)
_MIXED = (np.nan, np.nan, np.nan)  # the colour of a gradient or a pattern, which equals no other


class Window(NamedTuple):
    """A shape shows only where these are painted, and within `box`."""

    element: Element  # a clipPath, a mask, or the svg or symbol that sets a viewport
    shapes: "list[Shape] | None"
    box: Points | None = None
    by_luminance: bool = False


class Shape(NamedTuple):
    element: Element
    paths: list[Subpath]  # on the page
    style: Style  # the inherited properties
    fill: Colour | None
    stroke: Colour | None
    stroke_width: float  # on the page
    groups: tuple[str, ...]  # the ids of the elements around it, innermost last
    box: Points  # the corners of its bounding box, or of that of a transformed group around it
    layers: tuple[Layer, ...]  # innermost last; `fill` and `stroke` are faded by them all
    matrix: Matrix  # to the page
    windows: tuple[Window, ...] = ()


class _Context(NamedTuple):
    """What an element inherits."""

    matrix: Matrix
    viewport: units.Viewport
    style: Style = _INHERITED
    layers: tuple[Layer, ...] = ()
    groups: tuple[str, ...] = ()
    depth: int = 0


class Scene:
    """`shapes` are in the order of painting, and include those that have no paint."""

    def __init__(self, document: Document, reading: Reading) -> None:
        root = document.root
        self._document, self._format_1 = document, reading.even_odd and not reading.select
        self._cascade = (SimpleCascade if self._format_1 else Cascade)(root)
        self._reading, self._visits, self._points = reading, 0, 0
        self._paths: dict[tuple[Element, units.Viewport], list[Subpath]] = {}
        self.left_out: list[str] = self._cascade.left_out
        self.unkept: list[str] = []  # of the paint; it matters only where that is written again
        self.root = root
        self.root_style = style = self._cascade.of(root)
        self.page = units.page(root)
        self.background = colour(style.get("background-color") or style.get("background", ""))
        clips = self.page.visible is not None and style.get("overflow") != "visible"
        self.page_windows = [Window(root, None, self.page.visible)] * clips
        self.shapes = self._walk(root, _Context(self.page.matrix, self.page.viewport))

    def stops_of(self, paint: str) -> list[Colour]:
        """Empty, unless the paint is a gradient."""
        server = self._document.find(paint) if paint.lower().startswith("url(") else None
        return [] if server is None else self._stops(server)

    def _walk(self, element: Element, outer: _Context, clone: Element | None = None) -> list[Shape]:
        tag = element.tag
        known = tag in _SHAPES or tag in GROUPS or tag in _UNREAD or tag == "use"
        if not known and not (tag == "symbol" and clone is not None):
            return []
        if tag in _UNREAD:
            self._note_unread(element, outer)
            return []
        style, context = self._enter(element, outer)
        if style.get("display") == "none" or not opacity_of(context.layers):
            return []
        if tag == "use":
            x, y = (units.length(element.attrib, name, context.viewport) for name in "xy")
            context = context._replace(matrix=Matrix.translate(x, y) * context.matrix)
            shapes = self._walk(self._document.target(element.get("href", "")), context, element)
        elif tag in _SHAPES:
            shapes = self._shape(element, context)
        elif tag in ("svg", "symbol") and element is not self._document.root:
            shapes = self._viewport(element, style, context, clone)
        else:
            shapes = self._children(element, context)
        if shapes and tag not in _SHAPES and "transform" in style:
            box = transformed(_UNIT, _bounding_box(shapes, context.matrix) * context.matrix)
            shapes = [shape._replace(box=box) for shape in shapes]
        if shapes and style.get("filter", "none") != "none":
            self.left_out.append(f"the effect of a filter on {describe(element)}")
        for name, default in _EFFECTS.items():
            if shapes and style.get(name, default) != default:
                self.unkept.append(f"the {name} of {describe(element)}")
        return self._through_windows(shapes, style, context)

    def _note_unread(self, element: Element, outer: _Context) -> None:
        style = {**outer.style, **self._cascade.of(element)}
        hidden = style.get("display") == "none" or not fraction(style.get("opacity", "1"))
        has_content = element.tag == "image" or len(element) or (element.text or "").strip()
        if has_content and not hidden and style["visibility"] not in ("hidden", "collapse"):
            self.left_out.append(f"{_UNREAD[element.tag]}, {describe(element)}")

    def _enter(self, element: Element, outer: _Context) -> tuple[Style, _Context]:
        require_depth(element, outer.depth)
        self._visits += 1  # clips and masks are drawn anew for each use
        if self._visits > MAX_SVG_ELEMENTS:
            raise InputError(TOO_MANY)
        style = self._cascade.of(element)
        style = style if self._format_1 else with_variables(style, outer.style)
        matrix = outer.matrix
        if "transform" in style and style.get("display") != "none":
            matrix = units.transform_about_origin(style, outer.viewport) * matrix
        layers = outer.layers
        if (opacity := fraction(style.get("opacity", "1"))) < 1:
            layers = (*layers, Layer(self._visits, opacity))
        return style, _Context(
            matrix,
            outer.viewport,
            _passed_on(style, outer.style),
            layers,
            (*outer.groups, element.attrib["id"]) if element.get("id") else outer.groups,
            outer.depth + 1,
        )

    def _children(self, element: Element, context: _Context) -> list[Shape]:
        children = list(element)
        if element.tag == "switch":
            children = [child for child in children if _is_offered(child)][:1]
        return [shape for child in children for shape in self._walk(child, context)]

    def _shape(self, element: Element, context: _Context) -> list[Shape]:
        style, matrix, key = context.style, context.matrix, (element, context.viewport)
        if style["visibility"].lower() != "visible":
            return []
        if key not in self._paths:
            try:
                self._paths[key] = subpaths(*key, self._reading.warn if self._format_1 else None)
            except InputError as error:
                if element.tag != "line" and {style["fill"], style["stroke"]} != {"none"}:
                    raise
                self.left_out.append(str(error))  # by itself, it encloses nothing
                return []
        self._points += sum(len(path.points) for path in self._paths[key])
        require_point_count(self._points, "its shapes, as chords")
        paths = [
            path._replace(points=transformed(path.points, matrix)) for path in self._paths[key]
        ]
        if not all(np.abs(path.points).max() <= MAX_COORDINATE for path in paths):
            raise InputError(
                f"{describe(element)}: coordinates must be finite, "
                f"and at most {MAX_COORDINATE:g} in size"
            )
        if any(style[name] != "none" for name in _MARKERS):
            self.left_out.append(f"the markers on {describe(element)}")
        fill, stroke = (self._paint(name, context) for name in ("fill", "stroke"))
        width = units.stroke_width(style, context.viewport) * abs(matrix.determinant) ** 0.5
        if not paths:
            return []
        box = _box_around(np.concatenate([path.points for path in self._paths[key]]), matrix)
        return [
            Shape(
                element,
                paths,
                style,
                fill,
                stroke,
                width,
                context.groups,
                box,
                context.layers,
                matrix,
            )
        ]

    def _paint(self, name: str, context: _Context) -> Colour | None:
        text = context.style[name]
        if text.lower().startswith("url("):
            if (server := self._document.find(text)) is None:
                found = colour(text.partition(")")[2])  # the fallback
            else:
                found = self._gradient(server)
        elif text.lower() == "none":
            found = None
        else:
            named = context.style["color"] if text.lower() == "currentcolor" else text
            found = colour(named) or (*_MIXED, 1.0)
        if found is None:
            return None
        faded = found[3] * opacity_of(context.layers)
        return (*found[:3], faded * fraction(context.style[f"{name}-opacity"]))

    def _gradient(self, server: Element) -> Colour:
        """Its one colour if it has but one, and the mean opacity of its stops."""
        if not (stops := self._stops(server)):
            return (*_MIXED, float(server.tag == "pattern"))
        red, green, blue = stops[0][:3] if len({stop[:3] for stop in stops}) == 1 else _MIXED
        return red, green, blue, sum(stop[3] for stop in stops) / len(stops)

    def _stops(self, server: Element) -> list[Colour]:
        for _ in range(10):  # its stops may be another's
            other = self._document.find(server.get("href", ""))
            if server.find("stop") is not None or other is None:
                break
            server = other
        stops: list[Colour] = []
        for style in map(self._cascade.of, server.findall("stop")):
            tone = colour(style.get("stop-color", "black")) or (*_MIXED, 1.0)
            stops.append((*tone[:3], tone[3] * fraction(style.get("stop-opacity", "1"))))
        return stops

    def _viewport(
        self, element: Element, style: Style, context: _Context, clone: Element | None
    ) -> list[Shape]:
        sized = element.attrib | ({} if clone is None else clone.attrib)
        width, height = (
            units.length(sized, name, context.viewport, "100%") for name in ("width", "height")
        )
        placed = context.matrix
        if element.tag == "svg":
            x, y = (units.length(element.attrib, name, context.viewport) for name in "xy")
            placed = Matrix.translate(x, y) * placed
        if min(width, height) <= 0:
            return []
        matrix, viewport = units.fitted(element, width, height)
        shapes = self._children(
            element, context._replace(matrix=matrix * placed, viewport=viewport)
        )
        if style.get("overflow") in ("visible", "auto"):
            return shapes
        window = Window(element, None, transformed(units.corners(0, 0, width, height), placed))
        return [shape._replace(windows=(*shape.windows, window)) for shape in shapes]

    def _through_windows(
        self, shapes: list[Shape], style: Style, context: _Context, box: Matrix | None = None
    ) -> list[Shape]:
        """`box` maps the unit square to the bounding box that a clip's units may refer to."""
        for name, tag in (("clip-path", "clipPath"), ("mask", "mask")):
            if not shapes or (reference := style.get(name, "none")) == "none":
                continue
            element = self._document.find(reference)
            if element is None or element.tag != tag:
                self.left_out.append(f"the cut by {name}: {reference[:40]}")
                continue
            box = _bounding_box(shapes, context.matrix) if box is None else box
            window = self._window(element, context, box)
            shapes = [shape._replace(windows=(*shape.windows, window)) for shape in shapes]
        return shapes

    def _window(self, element: Element, user: _Context, box: Matrix) -> Window:
        is_mask = element.tag == "mask"
        relative = element.get("maskContentUnits" if is_mask else "clipPathUnits")
        outer = _Context(user.matrix, user.viewport, self._inherited(element), depth=user.depth)
        style, inner = self._enter(element, outer)
        matrix = user.matrix if is_mask else inner.matrix
        matrix = box * matrix if relative == "objectBoundingBox" else matrix
        content = self._children(element, inner._replace(matrix=matrix, layers=()))
        content = self._through_windows(content, style, user._replace(depth=inner.depth), box)
        if not is_mask:
            return Window(element, content)
        in_user_space = element.get("maskUnits") == "userSpaceOnUse"
        extent = [
            units.length(element.attrib, name, user.viewport if in_user_space else (1, 1), default)
            for name, default in (
                ("x", "-10%"),
                ("y", "-10%"),
                ("width", "120%"),
                ("height", "120%"),
            )
        ]
        corners = transformed(
            units.corners(*extent), user.matrix if in_user_space else box * user.matrix
        )
        return Window(element, content, corners, style.get("mask-type") != "alpha")

    def _inherited(self, element: Element) -> Style:
        """A clip or a mask inherits from where it stands, and not from what it cuts."""
        inherited: Style = _INHERITED
        if not (self._format_1 or self._reading.format_2):
            for ancestor in self._document.ancestors(element):
                style = with_variables(self._cascade.of(ancestor), inherited)
                inherited = _passed_on(style, inherited)
        return inherited


def opacity_of(layers: Sequence[Layer]) -> float:
    return math.prod(layer.opacity for layer in layers)


def _passed_on(style: Style, inherited: Style) -> Style:
    """What an element's children inherit."""
    own = {
        name: value.strip()
        for name, value in style.items()
        if (name in _INHERITED or name.startswith("--")) and _is_given(name, value.strip())
    }
    return {**inherited, **own} if own else inherited


def _is_given(name: str, value: str) -> bool:
    """Whether a value holds, and does not leave the inherited one in force."""
    inherits = ("inherit", "unset", "", "currentcolor" * (name == "color"))
    return value.lower() not in inherits


def _is_offered(element: Element) -> bool:
    return "requiredExtensions" not in element.attrib and element.tag not in ("title", "desc")


def _box_around(points: Points, matrix: Matrix) -> Points:
    return transformed(points.min(axis=0) + np.ptp(points, axis=0) * _UNIT, matrix)


def _bounding_box(shapes: list[Shape], user: Matrix) -> Matrix:
    """As viewers take it: around the shapes' own boxes, which is wider if they are turned."""
    if not user.determinant:
        return Matrix()
    points = np.concatenate([shape.box for shape in shapes])
    points = transformed(points, ~Matrix(user))
    (x, y), (width, height) = points.min(axis=0), np.ptp(points, axis=0)
    return Matrix(width, 0, 0, height, x, y)
