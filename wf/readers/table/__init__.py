"""Tables: CSV, TSV and columns parted by spaces. Most have a point a row."""

from pathlib import Path

from wf.errors import InputError
from wf.readers.objects import Object, Reading
from wf.readers.table import airfoil, side_by_side, wide, wkt, yolo
from wf.readers.table.columns import Columns, read_columns
from wf.readers.table.comments import marked_lines, warn_of_skipped_names
from wf.readers.table.grouping import objects_of
from wf.readers.table.layout import Layout, find_layout, starts_with_own_header
from wf.readers.table.lines import legacy_lines, split_lines
from wf.readers.table.numbers import plain_signs
from wf.readers.table.plain import read_plain
from wf.readers.table.planes import in_own_plane
from wf.readers.table.rows import split_rows
from wf.readers.table.segments import take_segment_headers
from wf.readers.table.size import require_size
from wf.readers.text import decode, in_a_code_page, warn_of_guessed_names


def read(path: Path, reading: Reading) -> list[Object]:
    require_size(path)
    data = path.read_bytes()
    text = decode(data, str(path))
    guessed = not text.isascii() and in_a_code_page(data)
    del data
    try:
        if reading.legacy:
            return _as_format_1(text, reading)
        if reading.format_2:
            text = "\n".join(legacy_lines(plain_signs(text)))
        objects = _in_any_layout(text, path.name, reading)
    except InputError as error:
        raise InputError(f"{path}: {error}") from None
    if guessed:
        warn_of_guessed_names(objects, reading)
    return objects


def _in_any_layout(text: str, file_name: str, reading: Reading) -> list[Object]:
    if starts_with_own_header(text):  # its names may look like anything
        return _point_a_row(text, reading)
    if wkt.is_wkt(text):
        return wkt.read(text, reading)
    if reading.closes and (objects := airfoil.read(text)):
        return objects
    try:
        return _point_a_row(text, reading)
    except InputError:
        reading.warnings.clear()
        if objects := side_by_side.read(split_lines(text), reading):
            return objects
        if objects := _many_points_a_row(plain_signs(text), file_name, reading):
            return objects
        raise


def _many_points_a_row(text: str, file_name: str, reading: Reading) -> list[Object] | None:
    if reading.format_2:
        return wide.read(text, file_name, reading)
    try:
        objects = wide.read(text, file_name, reading)
    except InputError:
        yolo.check(text, file_name, None, reading)
        raise
    yolo.check(text, file_name, objects, reading)
    return objects


def _point_a_row(text: str, reading: Reading) -> list[Object]:
    lines = split_lines(text)
    marked = marked_lines(lines) if any(mark in text for mark in "#%!/>") else []
    segments = take_segment_headers(lines) if ">" in text else []
    layout = find_layout(lines)
    columns = _columns(lines, layout, reading)
    warn_of_skipped_names(marked, lines, layout, reading)
    del lines
    if not reading.format_2:
        columns = in_own_plane(columns, layout.delimiter, reading)
    reading.container.columns = list(columns.others)
    return objects_of(columns._replace(own=layout.own), segments, reading)


def _as_format_1(text: str, reading: Reading) -> list[Object]:
    lines = legacy_lines(plain_signs(text))
    layout = find_layout(lines)._replace(own=False)
    return objects_of(_columns(lines, layout, reading), [], reading)


def _columns(lines: list[str], layout: Layout, reading: Reading) -> Columns:
    return read_plain(lines, layout) or read_columns(split_rows(lines, layout), layout, reading)
