"""SVG: the region that a viewer would paint, or all its closed paths by the even-odd rule."""

from pathlib import Path

import numpy as np
from shapely.errors import ShapelyError

from wf.errors import InputError
from wf.readers.cleaning import require_point_count
from wf.readers.counting import svg_numbers
from wf.readers.objects import Axes, Object, Reading, whole_file
from wf.readers.svg.document import Document
from wf.readers.svg.even_odd import all_loops
from wf.readers.svg.painting import painted_objects
from wf.readers.svg.scene import Scene
from wf.readers.text import decode


def read(path: Path, reading: Reading) -> list[Object]:
    require_point_count(svg_numbers(path) // 2, str(path))
    text = decode(path.read_bytes(), str(path))
    try:
        with np.errstate(all="ignore"):
            scene = Scene(Document(text), reading)
            objects = _objects(scene, reading)
    except InputError as error:
        raise InputError(f"{path}: {error}") from None
    except (ShapelyError, RecursionError) as error:
        raise InputError(f"{path}: its shapes cannot be combined ({error}); simplify it") from None
    if not objects:
        unread = f" (left out: {scene.left_out[0]})" if scene.left_out else ""
        raise InputError(
            f"{path}: it shows no {'closed ' * (not reading.keeps_lines)}path or shape{unread}; "
            "turn text and strokes into paths (Inkscape: Path > Object to Path), and give a "
            f"bitmap as its own file{'; open strokes need closed = false' * reading.closes}"
        )
    reading.left_out(scene.left_out)
    return objects


def _objects(scene: Scene, reading: Reading) -> list[Object]:
    matrix = scene.page.matrix
    axes = Axes(1 / matrix.d, -matrix.f / matrix.d, page=scene.page.view_box)
    if reading.even_odd and not reading.select and not reading.keeps_lines:
        curves = all_loops(scene)
        return whole_file(curves, axes) if curves else []
    return painted_objects(scene, reading, axes)
