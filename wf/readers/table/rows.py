"""A table's body as an array of cells."""

import csv
from array import array
from collections.abc import Iterator
from itertools import islice
from typing import NamedTuple

import numpy as np
from numpy.dtypes import StringDType
from numpy.typing import NDArray

from wf.errors import InputError
from wf.limits import MAX_TABLE_CELLS
from wf.readers.table.layout import Layout, tidy
from wf.readers.table.lines import COMMENT
from wf.readers.table.numbers import plain_if_number

_CHUNK = 512  # rows held as Python strings, which take several times an array's memory
_NUMBER_STARTS = frozenset("0123456789+-.")


class Rows(NamedTuple):
    cells: NDArray  # of strings, [row, column]; short rows are padded with ""
    lines: NDArray[np.int64]  # each row's line in the file, from 1


def split_rows(lines: list[str], layout: Layout) -> Rows:
    numbers = array("q")
    rows = _records(lines, layout, numbers)
    chunks, width = [], max(2, len(layout.names))
    while chunk := list(islice(rows, _CHUNK)):
        width = max(width, *map(len, chunk))
        if width * len(numbers) > MAX_TABLE_CELLS:
            raise InputError(f"more than {MAX_TABLE_CELLS:,} cells; keep only curve, x and y")
        if min(map(len, chunk)) < width:
            chunk = [row + [""] * (width - len(row)) for row in chunk]
        chunk_lines = [lines[number - 1] for number in numbers[-len(chunk) :]]
        chunks.append(_as_array(chunk, chunk_lines, layout))

    cells = np.zeros((len(numbers), width), dtype=StringDType())
    for index, block in enumerate(chunks):
        cells[index * _CHUNK : (index + 1) * _CHUNK, : block.shape[1]] = block
    chunks.clear()
    kept = np.flatnonzero((cells != "").any(axis=1) & ~_repeats_header(cells, layout))
    if not kept.size:
        raise InputError("there is a header, but no points follow it")
    if kept.size < len(cells):
        cells = cells[kept]
    return Rows(cells, np.array(numbers)[kept])


def _as_array(rows: list[list[str]], lines: list[str], layout: Layout) -> NDArray:
    """Without the spaces round each cell, and with plain signs in numbers."""
    plain = rows
    if not all(map(str.isascii, lines)):
        plain = [list(map(plain_if_number, row)) for row in rows]
    cells = np.strings.strip(np.array(plain, dtype=StringDType()))
    if layout.own and layout.names[0].lower() == "object":
        # wf quotes a name whose spaces belong to it.
        cells[:, 0] = [
            row[0] if line.startswith('"') else row[0].strip()
            for row, line in zip(rows, lines, strict=True)
        ]
    return cells


def _records(lines: list[str], layout: Layout, numbers: array) -> Iterator[list[str]]:
    """The rows that are neither blank nor comments; their line numbers are added to `numbers`."""
    body = (
        tidy(line, layout.delimiter)
        if line[:1] in _NUMBER_STARTS or not COMMENT.match(line)
        else ""
        for line in islice(lines, layout.start, None)
    )
    reader = csv.reader(body, delimiter=layout.delimiter, skipinitialspace=True)
    line = layout.start + 1
    try:
        for row in reader:
            following = layout.start + reader.line_num + 1
            # A note may span lines, but a quote that never closes would swallow the points.
            if following > line + 1 and "".join(lines[line - 1 : following - 1]).count('"') % 2:
                raise csv.Error
            if row:
                numbers.append(line)
                yield row
            line = following
    except csv.Error:
        raise InputError(f"line {line}: a quote is not closed, or a cell is far too long") from None


def _repeats_header(cells: NDArray, layout: Layout) -> NDArray[np.bool_]:
    """Files that were joined end to end each bring their header."""
    if not layout.names:
        return np.zeros(len(cells), dtype=bool)
    names = np.array(layout.names, dtype=StringDType())
    return (cells[:, : len(names)] == names).all(axis=1)
