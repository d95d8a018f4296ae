"""The files that `wf smooth` writes, in which each object stays itself, with its very points.

An object is a <path>, or a <g> with an id round one path for its region and one for its lines. A
<rect> is a backdrop.
"""

import re
from collections.abc import Iterator
from itertools import count
from xml.etree.ElementTree import Element

import numpy as np

from wf.readers.cleaning import clean_curve
from wf.readers.objects import Axes, Object, Reading, open_among
from wf.readers.svg import units
from wf.readers.svg.document import describe
from wf.readers.svg.markup import MARKER, UPRIGHT, Attributes, Layer, Paint, Sheet, as_name
from wf.readers.svg.scene import STROKE_MANNER
from wf.readers.svg.style import colour, fraction

_PAINT = {"fill", "fill-opacity", "stroke", "stroke-opacity", "stroke-width", "opacity"}
_PAINT |= STROKE_MANNER.keys()
_PAGE = {MARKER, "viewBox", "preserveAspectRatio", "overflow", "style"}
_WRITTEN = {
    "g": {"id", "opacity"},
    "path": {"id", "d", *_PAINT},
    "rect": {"x", "y", "width", "height", *_PAINT},
}
_NUMBER = r"-?[0-9]++(?:\.[0-9]++)?+(?:e[+-]?[0-9]++)?+"
_SUBPATH = re.compile(rf"M({_NUMBER},{_NUMBER}(?: {_NUMBER},{_NUMBER})++)(Z?)")


def is_as_written(root: Element) -> bool:
    """An editor may keep the marker, and add what only the whole of SVG explains."""
    if not root.attrib.keys() <= {"width", "height", *_PAGE}:
        return False
    name, _, value = root.get("style", "background:white").partition(":")
    if name not in ("background", "background-color") or not colour(value):
        return False
    if root.get(MARKER) == "map":
        if len(root) != 1 or root[0].attrib != {"transform": UPRIGHT}:
            return False
        root = root[0]
    rectangles = [each.tag == "rect" for each in root.iter() if each.tag in ("rect", "path")]
    backdrops_first = rectangles == sorted(rectangles, reverse=True)
    return backdrops_first and all(_is_plain(each) for child in root for each in child.iter())


def own_objects(root: Element, reading: Reading, left_out: list[str]) -> list[Object]:
    axes = _axes(root)
    sheet = Sheet({name: value for name, value in root.items() if name in _PAGE}, [])
    objects: list[Object] = []
    for element, layers in _items(root, (), count()):
        if element.tag == "rect":
            sheet.backdrops.append(Paint(dict(element.attrib), {}, layers))
            continue
        paths = list(element.iter("path"))
        curves = []
        closed = []
        for numbers, end in _SUBPATH.findall("".join(path.attrib["d"] for path in paths)):
            points = np.array(numbers.replace(",", " ").split(), dtype=float).reshape(-1, 2)
            points = (points - (0, axes.y_offset)) / (1, axes.y_scale)
            is_closed = bool(end or (reading.closed and np.array_equal(points[0], points[-1])))
            if reading.closed and not is_closed:
                left_out.append(f"an open stroke, {describe(element)}")
                continue
            curves.append(clean_curve(points, describe(element), is_closed))
            closed.append(is_closed)
        order = len(objects) + 1
        name = as_name(element.get("id", "")) or str(order)
        paint = Paint(_paint(paths[0]), _paint(paths[-1]), layers)
        properties = {
            "order": order,
            "shapes": [name],
            "fill": paint.region.get("fill", "black"),
            "stroke": paint.lines.get("stroke", "none"),
        }
        members = {"paint": paint, "sheet": sheet} if reading.paints else {}
        opened = open_among(closed)
        objects.append(Object(name, curves, properties, axes, open=opened, members=members))
    return [each for each in objects if each.curves]


def _is_plain(element: Element) -> bool:
    if element.tag not in _WRITTEN or not element.attrib.keys() <= _WRITTEN[element.tag]:
        return False
    if any("(" in value for value in _paint(element).values()):  # as in url(#gradient)
        return False
    if element.tag == "path":
        return "d" in element.attrib and not _SUBPATH.sub("", element.attrib["d"])
    if element.tag == "g" and "id" in element.attrib:
        ends = [each.get("d", "").endswith("Z") for each in element if each.tag == "path"]
        has_ids = any("id" in each.attrib for each in element)
        return len(element) == len(ends) == 2 and ends[0] and not has_ids
    return True


def _axes(root: Element) -> Axes:
    axes = units.axes(root)
    if root.get(MARKER) == "map":
        return Axes(page_size=axes.page_size)
    if root.get(MARKER) == "image":  # from the centres of the bottom row
        return axes._replace(y_offset=axes.y_offset - 0.5)
    return axes


def _items(
    element: Element, layers: tuple[Layer, ...], numbers: Iterator[int]
) -> Iterator[tuple[Element, tuple[Layer, ...]]]:
    """The backdrops and the objects, each with the translucent groups round it."""
    if element.tag == "g" and "opacity" in element.attrib:
        layers = (*layers, Layer(next(numbers), fraction(element.attrib["opacity"])))
    if element.tag in ("path", "rect") or "id" in element.attrib:
        yield element, layers
    else:
        for child in element:
            yield from _items(child, layers, numbers)


def _paint(path: Element) -> Attributes:
    return {name: value for name, value in path.items() if name in _PAINT}
