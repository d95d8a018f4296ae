"""Tables: CSV, TSV and columns parted by spaces. Most have a point a row."""

from pathlib import Path

from wf.errors import InputError
from wf.readers.objects import Object, Reading
from wf.readers.table import airfoil, wide, wkt
from wf.readers.table.columns import read_columns
from wf.readers.table.grouping import objects_of
from wf.readers.table.layout import find_layout
from wf.readers.table.plain import read_plain
from wf.readers.table.rows import split_rows
from wf.readers.table.segments import take_segment_headers
from wf.readers.table.size import require_size
from wf.readers.text import decode

# What word processors and web pages put for a minus sign and a space.
_TYPOGRAPHY = {"−": "-", "–": "-", "\xa0": " ", "\u202f": " ", "\u2009": " ", "\u200b": ""}


def read(path: Path, reading: Reading) -> list[Object]:
    require_size(path)
    text = decode(path.read_bytes(), str(path))
    for sign, plain in _TYPOGRAPHY.items():
        text = text.replace(sign, plain)
    try:
        if reading.legacy:
            return _point_a_row(text, reading)
        if wkt.is_wkt(text):
            return wkt.read(text, reading)
        if reading.closes and (objects := airfoil.read(text)):
            return objects
        try:
            return _point_a_row(text, reading)
        except InputError:
            reading.warnings.clear()
            if objects := wide.read(text, path.name, reading):
                return objects
            raise
    except InputError as error:
        raise InputError(f"{path}: {error}") from None


def _point_a_row(text: str, reading: Reading) -> list[Object]:
    lines = text.split("\n")
    segments = [] if reading.legacy or ">" not in text else take_segment_headers(lines)
    layout = find_layout(lines)
    columns = read_plain(lines, layout) or read_columns(split_rows(lines, layout), layout, reading)
    del lines
    return objects_of(columns, segments, reading)
