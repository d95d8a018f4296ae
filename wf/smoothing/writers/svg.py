"""Smooth objects as SVG, in the form that `wf.readers.svg.own` reads back."""

import re
from collections.abc import Iterator, Sequence
from itertools import groupby
from typing import BinaryIO, NamedTuple
from xml.etree.ElementTree import Element, ElementTree, SubElement, indent

import numpy as np

from wf.readers.objects import Object
from wf.readers.svg.markup import MARKER, UPRIGHT, Layer, Paint, Sheet, as_id
from wf.smoothing.objects import Smooth, Trace
from wf.smoothing.writers.contents import Contents, as_json, counts_down

# Paul Tol's "muted" colours, less the palest: they stay apart for colour-blind eyes.
_FILLS = ("#332288", "#117733", "#aa4499", "#44aa99", "#882255", "#999933", "#cc6677")
_SVG_SIDE = 800  # pixels, for a file that has no page


class _Item(NamedTuple):
    element: Element
    layers: tuple[Layer, ...]


def write(file: BinaryIO, contents: Contents) -> None:
    first = contents.objects[0][0]
    if "sheet" in first.members:
        sheet = first.members["sheet"]
        size = first.axes.page_size or ("", "")
        paints = [given.members["paint"] for given, _ in contents.objects]
    else:
        box = _box(contents)
        sheet, size = _plain_sheet(first, box)
        paints = _plain_paints(len(contents.objects), box)
    root = Element("svg", xmlns="http://www.w3.org/2000/svg")
    for name, value in zip(("width", "height"), size, strict=True):
        if value:
            root.set(name, value)
    root.attrib |= sheet.attributes
    root.attrib.setdefault(MARKER, "drawing")
    items = [_Item(Element("rect", paint.region), paint.layers) for paint in sheet.backdrops]
    for index, (given, smooth) in enumerate(contents.objects):
        element = _element(given.name, index + 1, smooth, paints[index])
        items.append(_Item(element, paints[index].layers))
    parent = SubElement(root, "g", transform=UPRIGHT) if root.get(MARKER) == "map" else root
    parent.extend(_layered(items, 0))
    indent(root, "")
    root.tail = "\n"
    ElementTree(root).write(file, encoding="utf-8")


def _box(contents: Contents) -> list[float]:
    """The page's x, y, width and height, in the file's coordinates."""
    axes = contents.objects[0][0].axes
    if axes.page:
        return list(map(float, axes.page))
    traces = [trace for _, smooth in contents.objects for trace in (*smooth.rings, *smooth.lines)]
    points = np.concatenate([trace.points for trace in traces])
    margin = 0.02 * np.ptp(points, axis=0).max()
    low = points.min(axis=0) - margin
    high = points.max(axis=0) + margin
    if axes.pixels:  # the image's corner, so that the two can be laid over each other
        low = np.floor(np.minimum(low + margin, 0))
        high = np.ceil(high)
    return [*low.tolist(), *(high - low).tolist()]


def _plain_sheet(first: Object, box: list[float]) -> tuple[Sheet, tuple[str, str]]:
    """The page of what is no drawing, and its size."""
    left, top, width, height = box
    axes = first.axes
    zoom = 1.0 if axes.page or axes.pixels else _SVG_SIDE / max(width, height)
    kind = "image" if axes.page and axes.pixels else "drawing"
    if not counts_down(first):
        kind = "map"
        top = -top - height
    view_box = _numbers(np.array([left, top, width, height]))[1:-1].replace(",", " ")
    size = (f"{zoom * width:.9g}", f"{zoom * height:.9g}")
    return Sheet({"viewBox": view_box, MARKER: kind}, []), size


def _plain_paints(count: int, box: list[float]) -> list[Paint]:
    pen = {"stroke-width": f"{max(box[2:]) / 400:.3g}"}
    if count == 1:
        return [Paint({}, {"fill": "none", "stroke": "black", **pen})]
    paints = [Paint({"fill": fill}, {"fill": "none", "stroke": fill, **pen}) for fill in _FILLS]
    return [paints[index % len(paints)] for index in range(count)]


def _element(name: str, number: int, smooth: Smooth, paint: Paint) -> Element:
    """Holes run against their shells, so that no fill-rule is needed."""
    paths = []
    if rings := [ring for polygon in smooth.polygons for ring in polygon]:
        paths.append(Element("path", paint.region, d=_data(rings, "Z")))
    if strokes := _data(smooth.loops, "Z") + _data(smooth.lines, ""):
        paths.append(Element("path", paint.lines, d=strokes))
    if len(paths) > 1:
        group = Element("g", id=as_id(name))
        group.extend(paths)
        return group
    if name != str(number):  # which it is called without an id
        paths[0].attrib = {"id": as_id(name), **paths[0].attrib}
    return paths[0]


def _data(traces: Sequence[Trace], end: str) -> str:
    lists = (_numbers(trace.points)[2:-2].replace("],[", " ") for trace in traces)
    return "".join(f"M{points}{end}" for points in lists)


def _numbers(values: np.ndarray) -> str:
    """As JSON, each in its shortest exact form."""
    unsigned_zeros = values + 0.0
    return re.sub(r"\.0\b", "", as_json(unsigned_zeros).decode())


def _layered(items: list[_Item], depth: int) -> Iterator[Element]:
    """The elements, within their translucent groups from this depth inwards."""
    for layers, run in groupby(items, lambda item: item.layers[depth : depth + 1]):
        if not layers:
            yield from (item.element for item in run)
            continue
        inner = list(_layered(list(run), depth + 1))
        if len(inner) == 1 and "opacity" not in inner[0].attrib:
            element = inner[0]
        else:
            element = Element("g")
            element.extend(inner)
        element.set("opacity", f"{layers[0].opacity:.6g}")
        yield element
