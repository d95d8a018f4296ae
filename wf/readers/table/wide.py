"""Tables with more than a point in a row: a row of x and one of y, or an outline a row."""

import re

import numpy as np

from wf.errors import InputError
from wf.geometry.arrays import Floats, Points
from wf.limits import MAX_COORDINATE
from wf.readers.cleaning import clean_curve
from wf.readers.objects import Object, Reading, one_curve, open_among
from wf.readers.table.lines import COMMENT
from wf.readers.table.names import candidates, named_axes, names_both_axes

_HEAD = re.compile(r'\s*"?([^\W\d][^,;\t"]*?)"?\s*(?:[,;:=\s]\s*)(?=[-+.0-9])')


def read(text: str, file_name: str, reading: Reading) -> list[Object] | None:
    """None, unless the table is laid out so."""
    heads: list[str] = []
    rows: list[Floats] = []
    for match in re.finditer(r"[^\n]*\n|[^\n]+", text):
        if COMMENT.match(line := match[0]):
            continue
        head = _HEAD.match(line[:200])
        head = head if head and any(candidates([head[1]], axis) for axis in "xy") else None
        row = _numbers(line[head.end() if head else 0 :])
        if row is None and not rows and len(re.findall("[0-9]+", line)) < 6:
            # A title, unless it heads columns: then each row is a point.
            if len(re.findall(r"[^,;\t\n]+", line)) > 2 or names_both_axes(line.split()):
                return None
            continue
        # Cellpose writes a short row for a speck, but a table of pairs is no such file.
        if row is None or (0 < len(row) < 3 and "outlines" not in file_name):
            return None
        heads.append(head[1] if head else "")
        rows.append(row)
    filled = [row for row in rows if len(row)]
    pair = np.column_stack(filled) if len(filled) == 2 and len({*map(len, filled)}) == 1 else None
    if any(heads):
        if pair is None or not (axes := named_axes([head for head in heads if head])):
            return None
        return one_curve(pair[:, axes], "its rows", reading)
    even = bool(filled) and not any(len(row) % 2 for row in filled)
    outlines = [row.reshape(-1, 2) for row in filled] if even else []
    so_named = "outlines" in file_name and any(len(outline) > 3 for outline in outlines)
    certain = so_named or (even and all(map(_is_pixel_chain, outlines)))
    if pair is not None and not certain and _is_x_and_y(pair, outlines):
        return one_curve(pair, "its rows", reading)
    if certain or (even and _are_outlines(outlines)):
        return _objects(rows, reading)
    return None


def _numbers(line: str) -> Floats | None:
    if ";" in line or "\t" in line.strip():
        line = line.replace(",", ".")
    if re.search(r"[0-9] *[,;] *[,;][,; ]*[-+.0-9]", line):
        return None  # an empty cell would shift those after it
    try:
        row = np.array(re.findall(r'[^\s,;"]+', line), dtype=float)
    except ValueError:
        return None
    return row if (np.abs(row) <= MAX_COORDINATE).all() and "_" not in line else None


def _is_x_and_y(pair: Points, outlines: list[Points]) -> bool:
    """The wrong reading of two rows zigzags, so that it crosses itself and is far longer."""
    if not outlines or len(pair) < 6 or is_simple(pair):
        return True
    as_pair = np.abs(np.diff(pair, axis=0)).sum()
    as_outlines = sum(np.abs(np.diff(outline, axis=0)).sum() for outline in outlines)
    if as_pair < 0.75 * as_outlines:
        return True
    if as_pair > as_outlines and all(map(is_simple, outlines)):
        return False
    raise InputError(
        "its two rows may be x and y, or two outlines; start them with x and y, "
        "or end the file's name in _outlines.txt"
    )


def _are_outlines(outlines: list[Points]) -> bool:
    """Rows of one length may as well be points with many columns, unless they are polygons."""
    lengths = {len(outline) for outline in outlines}
    if min(lengths) < 3:
        return False
    if len(outlines) <= 2 or len(lengths) > max(1, min(3, len(outlines) // 10)):
        return True
    whole = not any((outline % 1).any() for outline in outlines)
    return max(lengths) >= (4 if whole else 8) and all(map(is_simple, outlines))


def _is_pixel_chain(outline: Points) -> bool:
    return len(outline) >= 4 and bool((np.abs(np.diff(outline, axis=0)).max(axis=1) == 1).all())


def is_simple(points: Points) -> bool:
    import shapely

    return len(points) >= 3 and bool(shapely.polygons(points).is_valid)


def _objects(rows: list[Floats], reading: Reading) -> list[Object]:
    """Named by their rows, from 1, which are Cellpose's labels."""
    objects, faults = [], []
    for number, row in enumerate(rows, 1):
        try:
            if len(row):
                curve = clean_curve(row.reshape(-1, 2), f"row {number}", reading.closes)
                objects.append(Object(str(number), [curve], open=open_among([reading.closes])))
        except InputError as error:
            faults.append(str(error))
    if not objects:
        raise InputError(faults[0])
    reading.left_out(faults)
    return objects
