"""Smooth objects as CSV, and their measures as a table."""

import re
from collections.abc import Sequence
from typing import Any, BinaryIO

import numpy as np

from wf.smoothing.writers.contents import Contents, as_json
from wf.text import spreadsheet_cell

MEASURES = ("area", "perimeter", "energy", "max_curvature", "moved")


def write(file: BinaryIO, contents: Contents) -> None:
    objects = contents.objects
    has_lines = any(smooth.lines for _, smooth in objects)
    file.write(b"object,curve,x,y,curvature" + b",closed" * has_lines + b"\n")
    traces = (
        (given.name, trace, flag)
        for given, smooth in objects
        for flag, own in ((b",1", smooth.rings), (b",0", smooth.lines))
        for trace in own
    )
    for number, (name, trace, flag) in enumerate(traces):
        start, end = _cell(name) + b",%d," % number, flag * has_lines + b"\n"
        rows = as_json(np.column_stack(trace))[2:-2]
        file.write(start + rows.replace(b"],[", end + start) + end)


def write_table(file: BinaryIO, rows: Sequence[dict[str, Any]]) -> None:
    file.write(",".join(rows[0]).encode() + b"\n")
    for row in rows:
        cells = (_cell(v) if isinstance(v, str) else repr(float(v)).encode() for v in row.values())
        file.write(b",".join(cells) + b"\n")


def _cell(text: str) -> bytes:
    text = spreadsheet_cell(text)
    return ('"' + text.replace('"', '""') + '"' if re.search('[",\n#]', text) else text).encode()
