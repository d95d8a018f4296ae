"""SVG: the closed outlines of the paths and shapes that a viewer would draw."""

from pathlib import Path

import numpy as np
from svgelements import Matrix

from wf.errors import InputError
from wf.geometry.arrays import Points
from wf.readers.cleaning import clean_curve, is_straight, require_point_count
from wf.readers.objects import Object, Reading, whole_file
from wf.readers.svg.document import Document, describe, parse_xml
from wf.readers.svg.geometry import subpaths
from wf.readers.svg.scene import Drawn, drawn_shapes
from wf.readers.svg.units import page
from wf.readers.text import decode

_NEARLY_CLOSED = 0.01  # of a stroke's size


def read(path: Path, reading: Reading) -> list[Object]:
    return whole_file(_read(path))


def _read(path: Path) -> list[Points]:
    text = decode(path.read_bytes(), str(path))
    try:
        with np.errstate(all="ignore"):
            return _curves(Document(parse_xml(text)))
    except InputError as error:
        raise InputError(f"{path}: {error}") from None


def _curves(document: Document) -> list[Points]:
    matrix, viewport, corners = page(document.root)
    shapes, count = [], 0
    for shape in drawn_shapes(document, document.root, matrix, viewport):
        if loops := _loops(shape):
            _require_unclipped(document, shape, loops)
            shapes.append(loops)
            count += sum(map(len, loops))
            require_point_count(count, describe(shape.element))
    if len(shapes) > 1 and corners is not None and _is_backdrop(shapes[0], corners):
        del shapes[0]
    # A shape drawn twice, for its fill and for its stroke, would cancel by the even-odd rule.
    curves = {loop.tobytes(): loop for loops in shapes for loop in loops}
    if not curves:
        raise InputError(
            "it shows no closed path or shape; turn text into paths "
            "(Inkscape: Path > Object to Path), and give a bitmap as its own file"
        )
    return list(curves.values())


def _loops(shape: Drawn) -> list[Points]:
    loops = []
    for points, closed in subpaths(shape.element, shape.matrix, shape.viewport):
        if is_straight(points):
            continue
        gap = np.hypot(*(points[-1] - points[0])) / np.ptp(points, axis=0).max()
        if not (closed or shape.filled) and gap > _NEARLY_CLOSED:
            raise InputError(f"{describe(shape.element)} is an open stroke; close it or delete it")
        loops.append(clean_curve(points, describe(shape.element)))
    return loops


def _is_backdrop(loops: list[Points], corners: Points) -> bool:
    """A rectangle behind the whole page, which would turn every shape on it into a hole."""
    low, high = loops[0].min(axis=0), loops[0].max(axis=0)
    slack = 0.01 * (high - low)
    covers = (low - slack <= corners).all() and (high + slack >= corners).all()
    upright = np.isclose(loops[0], low) | np.isclose(loops[0], high)
    return bool(len(loops) == 1 and covers and upright.all())


def _require_unclipped(document: Document, shape: Drawn, loops: list[Points]) -> None:
    """Many programs clip to the page, which cuts nothing. A clip that cuts changes the outline."""
    for element, matrix in shape.clips:
        import shapely

        windows = [
            shapely.make_valid(shapely.polygons(loop))
            for part in drawn_shapes(document, element, Matrix(matrix), shape.viewport)
            for loop in _loops(part._replace(filled=True))
        ]
        points = np.concatenate(loops)
        window = shapely.union_all(windows).buffer(1e-3 * np.ptp(points, axis=0).max())
        if not shapely.intersects_xy(window, points).all():
            raise InputError(
                f"{describe(shape.element)} is cut by {describe(element)}; release that, or make "
                "the cut part of the path (Inkscape: Path > Intersection)"
            )
