"""Tables with a point a row: CSV, TSV and columns parted by spaces."""

from pathlib import Path

from wf.errors import InputError
from wf.geometry.arrays import Points
from wf.limits import MAX_NODES
from wf.readers.cleaning import clean_curve
from wf.readers.objects import Object, Reading, whole_file
from wf.readers.table.columns import read_columns
from wf.readers.table.grouping import group
from wf.readers.table.layout import HEAD_LINES, find_layout
from wf.readers.table.plain import read_plain
from wf.readers.table.rows import split_rows
from wf.readers.text import decode

# What word processors and web pages put for a minus sign and a space.
_TYPOGRAPHY = {"−": "-", "–": "-", "\xa0": " ", "\u202f": " ", "\u2009": " ", "\u200b": ""}


def read(path: Path, reading: Reading) -> list[Object]:
    return whole_file(_read(path))


def _read(path: Path) -> list[Points]:
    text = decode(path.read_bytes(), str(path))
    try:
        curves = parse(text)
    except InputError as error:
        raise InputError(f"{path}: {error}") from None
    return [
        clean_curve(points, f"{path}, curve from line {line}" if len(curves) > 1 else str(path))
        for line, points in curves
    ]


def parse(text: str) -> list[tuple[int, Points]]:
    """Each curve's first line and its points, as they stand."""
    line_count = text.count("\n")
    if line_count > 3 * MAX_NODES or line_count - text.count("\n\n") > MAX_NODES + HEAD_LINES:
        raise InputError(f"more than {MAX_NODES:,} rows; thin the outline first")
    for sign, plain in _TYPOGRAPHY.items():
        text = text.replace(sign, plain)
    lines = text.split("\n")
    layout = find_layout(lines)
    columns = read_plain(lines, layout) or read_columns(split_rows(lines, layout), layout)
    del lines
    return [(int(columns.lines[part[0]]), columns.points[part]) for part in group(columns)]
