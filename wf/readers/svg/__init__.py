"""SVG: the region that a viewer would paint, or all its closed paths by the even-odd rule."""

from pathlib import Path

import numpy as np
from shapely.errors import ShapelyError

from wf.errors import InputError
from wf.readers.cleaning import require_point_count
from wf.readers.counting import svg_numbers
from wf.readers.objects import Object, Reading, whole_file
from wf.readers.svg.document import Document, decoded
from wf.readers.svg.markup import MARKER


def read(path: Path, reading: Reading) -> list[Object]:
    require_point_count(svg_numbers(path) // 2, str(path))
    text, is_guess = decoded(path.read_bytes(), str(path))
    try:
        with np.errstate(all="ignore"):
            objects, left_out = _objects(Document(text), reading)
    except InputError as error:
        raise InputError(f"{path}: {error}") from None
    except (ShapelyError, RecursionError) as error:
        raise InputError(f"{path}: its shapes cannot be combined ({error}); simplify it") from None
    if not objects:
        unread = f" (left out: {left_out[0]})" if left_out else ""
        raise InputError(
            f"{path}: it shows no {'closed ' * (not reading.keeps_lines)}path or shape{unread}; "
            "turn text and strokes into paths (Inkscape: Path > Object to Path), and give a "
            f"bitmap as its own file{'; open strokes need closed = false' * reading.closes}"
        )
    if is_guess and not all(each.name.isascii() for each in objects):
        reading.warn("its ids are read as Windows-1252; if they look wrong, save it as UTF-8")
    reading.left_out(left_out)
    return objects


def _objects(document: Document, reading: Reading) -> tuple[list[Object], list[str]]:
    """With what is left out."""
    # Not above, as the writer imports this package and needs none of their libraries.
    from wf.readers.svg import own, units
    from wf.readers.svg.even_odd import all_loops
    from wf.readers.svg.painting import Silhouette
    from wf.readers.svg.scene import Scene
    from wf.readers.svg.stacking import Stack

    if MARKER in document.root.attrib and not reading.even_odd:
        if own.is_as_written(document.root):
            left_out: list[str] = []
            return own.own_objects(document.root, reading, left_out), left_out
        reading.warn("it was edited after wf wrote it, so objects that overlap or abut may unite")
    scene = Scene(document, reading)
    axes = units.axes(document.root)
    if reading.even_odd and not reading.select and not reading.keeps_lines:
        curves = all_loops(scene)
        objects = whole_file(curves, axes) if curves else []
        return objects, scene.left_out
    picture = Stack if reading.paints else Silhouette
    return picture(scene, reading).objects(axes), scene.left_out
