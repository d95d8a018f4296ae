"""Smooth objects as CSV, and their measures as a table."""

import re
from collections.abc import Sequence
from typing import Any, BinaryIO

import numpy as np

from wf.smoothing.writers.contents import Contents, as_json
from wf.text import spreadsheet_cell

MEASURES = ("area", "perimeter", "energy", "max_curvature", "moved")
# What would part a cell, be trimmed from it, or start a comment or a segment of GMT's.
_NEEDS_QUOTES = re.compile(r'[",;|\n#]|^[\s%!/>]|\s$')


def write(file: BinaryIO, contents: Contents) -> None:
    objects = contents.objects
    has_lines = any(smooth.lines for _, smooth in objects)
    has_slices = any(given.slice for given, _ in objects)
    header = b"object,curve,x,y,curvature"
    if has_lines:
        header += b",closed"
    if has_slices:
        header += b",slice"
    file.write(header + b"\n")
    traces = (
        (given, trace, closed)
        for given, smooth in objects
        for closed, own in ((True, smooth.rings), (False, smooth.lines))
        for trace in own
    )
    for number, (given, trace, closed) in enumerate(traces):
        start = _cell(given.name) + b",%d," % number
        end = b""
        if has_lines:
            end += b",%d" % closed
        if has_slices:
            end += b",%d" % given.slice
        end += b"\n"
        rows = as_json(np.column_stack(trace))[2:-2]
        file.write(start + rows.replace(b"],[", end + start) + end)


def write_table(file: BinaryIO, rows: Sequence[dict[str, Any]]) -> None:
    """A row that lacks one of the columns gets an empty cell."""
    names = list(dict.fromkeys(name for row in rows for name in row))
    names.sort(key=lambda name: name == "slice")  # the last column
    file.write(",".join(names).encode() + b"\n")
    for row in rows:
        cells = (_cell(row.get(name, "")) for name in names)
        file.write(b",".join(cells) + b"\n")


def _cell(value: str | float) -> bytes:
    if isinstance(value, int | np.integer):
        return b"%d" % value
    if not isinstance(value, str):
        return repr(float(value)).encode()
    text = spreadsheet_cell(value)
    if _NEEDS_QUOTES.search(text):
        text = '"' + text.replace('"', '""') + '"'
    return text.encode()
