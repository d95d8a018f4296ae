"""The CSV files of a run. Every number is written in the fewest digits that read back exactly."""

import csv
import io
from collections.abc import Iterable, Iterator, Sequence
from pathlib import Path
from typing import Any

import numpy as np
import orjson
from numpy.typing import NDArray

from wf.geometry.arrays import Floats, Points
from wf.geometry.curve import Curve
from wf.store.record import Row
from wf.text import spreadsheet_cell

HISTORY_COLUMNS = Row._fields
FRAME_COLUMNS = ("frame", "time", *HISTORY_COLUMNS[3:])

_COUNTS = {"frame", "step", "curves"}
_CHUNK = 1 << 16  # rows formatted at a time, so that memory stays small


def frame_rows(frames: Sequence[Row], first: int = 0) -> list[tuple[float, ...]]:
    return [(frame, row.time, *row[3:]) for frame, row in enumerate(frames, first)]


def header(names: Sequence[str]) -> bytes:
    return ",".join(names).encode() + b"\n"


def lines(rows: Iterable[Sequence[float]]) -> bytes:
    return b"".join(orjson.dumps(tuple(row))[1:-1] + b"\n" for row in rows)


def curve_lines(curves: Sequence[Curve]) -> Iterator[bytes]:
    # orjson spells an array's floats as `repr` would, in a tenth of the time.
    yield b"curve,x,y,curvature\n"
    for index, curve in enumerate(curves):
        start = b"%d," % index
        for first in range(0, len(curve.points), _CHUNK):
            part = slice(first, first + _CHUNK)
            block = np.empty((len(curve.points[part]), 3))
            block[:, :2], block[:, 2] = curve.points[part], curve.curvature[part]
            nested = orjson.dumps(block, option=orjson.OPT_SERIALIZE_NUMPY)
            yield start + nested[2:-2].replace(b"],[", b"\n" + start) + b"\n"


def object_lines(rows: Iterable[tuple[int, str]]) -> bytes:
    text = io.StringIO()
    csv.writer(text, lineterminator="\n").writerows(
        [("curve", "object"), *((curve, spreadsheet_cell(name)) for curve, name in rows)]
    )
    return text.getvalue().encode(errors="replace")


def columns(
    names: Sequence[str], rows: Sequence[Sequence[float]] | Floats
) -> dict[str, NDArray[Any]]:
    values = np.array(rows, dtype=np.float64).reshape(-1, len(names)).T
    return {
        name: column.astype(np.int64 if name in _COUNTS else np.float64)
        for name, column in zip(names, values, strict=True)
    }


def read_columns(path: Path) -> dict[str, NDArray[Any]]:
    return columns(*_read(path))


def read_curves(path: Path) -> tuple[list[Points], list[Floats]]:
    """A frame's polygons, and the curvature at their nodes."""
    _, rows = _read(path)
    blocks = np.split(rows, np.flatnonzero(np.diff(rows[:, 0])) + 1) if len(rows) else []
    return [block[:, 1:3].copy() for block in blocks], [block[:, 3].copy() for block in blocks]


def _read(path: Path) -> tuple[list[str], Floats]:
    first, _, rest = path.read_bytes().partition(b"\n")
    names = first.decode("utf-8-sig").strip().split(",")
    if not rest or rest.isspace():
        return names, np.empty((0, len(names)))
    return names, np.loadtxt(io.BytesIO(rest), delimiter=",", ndmin=2)
