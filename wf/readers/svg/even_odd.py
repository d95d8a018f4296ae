"""Every closed path of a drawing, whatever its paint: the reading of run folders of format 1."""

import numpy as np

from wf.errors import InputError
from wf.geometry.arrays import Points
from wf.readers.cleaning import clean_curve, is_straight
from wf.readers.svg.document import describe
from wf.readers.svg.regions import Regions, is_backdrop
from wf.readers.svg.scene import Scene, Shape
from wf.readers.svg.strokes import is_closed


def all_loops(scene: Scene) -> list[Points]:
    shapes, regions = [], Regions(scene.left_out)
    for shape in scene.shapes:
        if loops := _loops(shape):
            _require_uncut(shape, loops, regions)
            shapes.append(loops)
    if len(shapes) > 1 and is_backdrop(shapes[0], scene.page):
        del shapes[0]
    # A shape drawn twice, for its fill and for its stroke, would cancel by the even-odd rule.
    return list({loop.tobytes(): loop for loops in shapes for loop in loops}.values())


def _loops(shape: Shape) -> list[Points]:
    filled, stroked = (
        shape.style[name].lower() not in ("none", "transparent") for name in ("fill", "stroke")
    )
    paths = [path for path in shape.paths if (filled or stroked) and not is_straight(path.points)]
    if not filled and not all(map(is_closed, paths)):
        raise InputError(f"{describe(shape.element)} is an open stroke; close it or delete it")
    return [clean_curve(path.points, describe(shape.element)) for path in paths]


def _require_uncut(shape: Shape, loops: list[Points], regions: Regions) -> None:
    """Many programs clip to the page, which cuts nothing. A clip that cuts changes the outline."""
    for window in shape.windows:
        if window.shapes is not None and not regions.shows(window, np.concatenate(loops)):
            raise InputError(
                f"{describe(shape.element)} is cut by {describe(window.element)}; release that, or "
                'leave out region = "even-odd" to read what is painted'
            )
