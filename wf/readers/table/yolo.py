"""YOLO's labels: a class, then x y pairs as fractions of the image, and perhaps a confidence.

They lack the image's size, without which a shape is distorted, so they are refused. But an outline
within the unit square that starts at x = 0 or 1 is spelled the same, and has to be read.
"""

import re

import numpy as np

from wf.errors import InputError
from wf.geometry.arclength import edge_lengths
from wf.geometry.arrays import Floats, Points
from wf.readers.objects import Object, Reading
from wf.readers.table.lines import COMMENT
from wf.readers.table.wide import is_simple

_FRACTION = r"(?:-?0(?:\.[0-9]+)?|1(?:\.0[0-9]*)?|[0-9](?:\.[0-9]+)?e-[0-9]+)"
# A box has four fractions, and a tracker adds its id.
_ROW = re.compile(rf"\s*[0-9]{{1,5}}(?:\s+{_FRACTION}(?!\S)){{4,}}+(?:\s+[0-9]{{1,9}})?\s*")
# Paired one cell off, an outline runs out to its class and back. Dropping a corner from a true
# outline seldom shortens it so much.
_DETOUR = 1.5
_REMEDY = (
    "drop each row's class and any confidence, multiply x and y by the image's width and height, "
    "and end the file's name in _outlines.txt"
)


def check(text: str, file_name: str, objects: list[Object] | None, reading: Reading) -> None:
    """Refuse YOLO's labels, which were read as `objects` or not at all. Where in doubt, warn."""
    if "outlines" in file_name or not (rows := _rows(text)):
        return
    if objects is None or any(row[0] > 1 for row in rows) or _is_misread(objects, rows):
        raise InputError(f"these look like YOLO's labels; for polygons, {_REMEDY}")
    reading.warn(f"its rows are read as coordinates alone; if they are YOLO's labels, {_REMEDY}")


def _rows(text: str) -> list[Floats]:
    """None at all, unless each could be a label."""
    rows = []
    for match in re.finditer(r"[^\n]+", text):
        line = match[0]
        if line.isspace() or COMMENT.match(line):
            continue
        if not _ROW.fullmatch(line):
            return []
        rows.append(np.array(line.split(), dtype=float))
    return rows if any((row % 1).any() for row in rows) else []


def _is_misread(objects: list[Object], rows: list[Floats]) -> bool:
    """Whether the rows make far better polygons without their first cells."""
    curves = [curve for each in objects for curve in each.curves]
    polygons = [row[1 : 1 + (len(row) - 1) // 2 * 2].reshape(-1, 2) for row in rows]
    if min(map(len, polygons)) < 4:  # a triangle is always simple, and may be far shorter
        return False
    if all(map(is_simple, polygons)) and not any(map(is_simple, curves)):
        return True
    return sum(map(_perimeter, curves)) > _DETOUR * sum(map(_perimeter, polygons))


def _perimeter(points: Points) -> float:
    return float(edge_lengths(points).sum())
