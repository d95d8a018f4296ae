"""Which columns hold x and y."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from wf.errors import InputError
from wf.geometry.arrays import Points
from wf.limits import MAX_COORDINATE
from wf.readers.objects import Reading
from wf.readers.table.layout import Layout
from wf.readers.table.names import curve_columns, named_axes, require_plausible_axes
from wf.readers.table.numbers import is_number, to_numbers
from wf.readers.table.rows import Rows

_SUMMARIES = {"total", "totals", "grand total", "sum", "mean", "average", "sd", "min", "max"}
_NAN = ["nan", "NaN", "NAN", "NA", "-nan"]


class Columns(NamedTuple):
    points: Points
    labels: dict[str, NDArray]  # the columns that are named for each point's curve
    others: dict[str, NDArray]  # the rest, by name or else by number
    lines: NDArray[np.int64]  # each point's line in the file, from 1
    part: NDArray[np.int64] = np.zeros(0, dtype=np.int64)  # rows of NaN above it, if there are any
    own: bool = False  # whether `wf smooth` wrote the table


def read_columns(rows: Rows, layout: Layout, reading: Reading) -> Columns:
    rows, part = _without_nan_rows(rows, layout)
    cells, names = rows.cells, aligned_names(rows, layout)
    labels = curve_columns(names)
    axes = named_axes(names) or _unnamed_axes(rows, names, labels, reading.closes)
    labelled, others = other_columns(cells, names, axes, labels)
    for column in (*others.values(), *labelled.values()):
        _refuse_summary(column, rows)
    if (missing := (cells[:, labels] == "").any(axis=1)).any():
        raise InputError(f"line {rows.lines[np.argmax(missing)]}: the curve's label is missing")
    points = to_numbers(cells[:, axes], rows.lines, layout.delimiter)
    doubtful = not names and not reading.legacy and cells[0, axes].tolist() == ["0", "1"]
    if doubtful and _is_numbered_header(points, cells[:, axes], rows.lines[0], reading):
        others = {name: column[1:] for name, column in others.items()}
        return Columns(points[1:], {}, others, rows.lines[1:], part[1:])
    return Columns(points, labelled, others, rows.lines, part)


def other_columns(
    cells: NDArray, names: list[str], axes: list[int], labels: list[int]
) -> tuple[dict[str, NDArray], dict[str, NDArray]]:
    """The labels, and the rest."""
    found: tuple[dict[str, NDArray], dict[str, NDArray]] = ({}, {})
    for column in range(len(names) or cells.shape[1]):
        if column not in axes:
            name = names[column] if names and names[column] not in names[:column] else ""
            found[column not in labels][name or str(column + 1)] = cells[:, column]
    return found


def _without_nan_rows(rows: Rows, layout: Layout) -> tuple[Rows, NDArray[np.int64]]:
    """MATLAB and R part curves by a row whose x and y are both NaN."""
    is_nan = np.logical_or.reduce([rows.cells == spelling for spelling in _NAN])
    if len(layout.names) == is_nan.shape[1] and (axes := named_axes(layout.names)):
        is_nan = is_nan[:, axes]
    else:
        is_nan &= ~is_nan.all(axis=0)
        is_nan[(~is_nan & (rows.cells != "")).sum(axis=1) > 1] = False
    parting = is_nan.sum(axis=1) >= 2
    if parting.all() or not parting.any():
        return rows, np.zeros(0, dtype=np.int64)
    return Rows(rows.cells[~parting], rows.lines[~parting]), np.cumsum(parting)[~parting]


def aligned_names(rows: Rows, layout: Layout) -> list[str]:
    """The header, once it is certain that each name stands over its own column."""
    names, filled = layout.names, rows.cells != ""
    widths = filled.shape[1] - np.argmax(filled[:, ::-1], axis=1)
    if names and (widths == len(names) + 1).all() and _counts_rows(rows.cells[:, 0]):
        return ["", *names]  # R gives its column of row numbers no name
    expected = len(names) or int(np.median(widths))
    # Between spaces, a missing cell shifts those after it.
    misfits = widths != expected if layout.delimiter == " " else widths > expected
    if misfits.any():
        row = np.argmax(misfits)
        hint = "; with decimal commas, part the cells by semicolons" * (layout.delimiter == ",")
        raise InputError(
            f"line {rows.lines[row]} has {widths[row]} cell{'s' * (widths[row] != 1).item()}, "
            f"but {'the header has' if names else 'other rows have'} {expected}"
            f"{hint or '; correct the row, or put # before it'}"
        )
    return names


def _unnamed_axes(rows: Rows, names: list[str], labels: list[int], closes: bool) -> list[int]:
    """The two columns that are left without text, constants and a count of the rows."""
    cells = rows.cells
    numeric = [
        column
        for column, sample in enumerate(cells[:20].T.tolist())
        if column not in labels and 2 * sum(map(is_number, sample)) >= len(sample)
    ]
    if len(numeric) > 2 and len(cells) > 2:
        numeric = [column for column in numeric if (cells[:, column] != cells[0, column]).any()]
    if len(numeric) > 2 and _counts_rows(cells[:, numeric[0]]):
        del numeric[0]
    if len(numeric) == 3 and not names:
        first, second, third = numeric
        if _groups_rings(cells[:, first], cells[:, [second, third]]):
            del numeric[0]
        elif _groups_rings(cells[:, third], cells[:, [first, second]]):
            del numeric[2]
    if len(cells) < 3 and closes:
        raise InputError("a closed curve needs at least three distinct points, each on its own row")
    if len(numeric) != 2:
        if names:
            raise InputError(f"which of {', '.join(names[:12])} are x and y? Name them x and y")
        raise InputError(
            f"{len(numeric)} columns could be x and y; add a header that names each, "
            "such as x,y,z or curve,x,y"
        )
    if names:
        require_plausible_axes(*(names[column] for column in numeric))
    return numeric


def _groups_rings(column: NDArray, points: NDArray) -> bool:
    """Whether each run of one value ends on its first point."""
    starts = np.flatnonzero(np.append(True, column[1:] != column[:-1]))
    ends = np.append(starts[1:], len(column)) - 1
    return bool((ends - starts >= 3).all() and (points[starts] == points[ends]).all())


def _counts_rows(column: NDArray) -> bool:
    try:
        values = column.astype(np.float64)
    except ValueError:
        return False
    return bool((values == values[0] + np.arange(len(values))).all() and values[0] in (0, 1))


def _refuse_summary(column: NDArray, rows: Rows) -> None:
    """A spreadsheet's totals, or ImageJ's Mean, SD, Min and Max, would pass for points."""
    for cell, line in zip(column[-4:].tolist(), rows.lines[-4:], strict=True):
        if cell.lower().rstrip(":") in _SUMMARIES and (column == cell).sum() == 1:
            raise InputError(f"line {line} is a summary ({cell}), not a point; delete it")


def _is_numbered_header(points: Points, cells: NDArray, line: int, reading: Reading) -> bool:
    """Pandas heads unnamed columns "0,1", which is a point too. Where that is in doubt, warn."""
    first, rest = points[0], points[1:]
    if len(rest) < 3 or not (np.abs(rest) <= MAX_COORDINATE).all() or (rest[-1] == first).all():
        return False
    edges = np.hypot(*np.diff(rest, axis=0).T)
    closing, reach = np.hypot(*(rest[0] - rest[-1])), np.hypot(*(rest[[0, -1]] - first).T)
    # A point belongs between its neighbours if it is no further from them than they are apart.
    fits = reach.max() <= closing
    # What writes 2 as 2.0 would have written the point as 0.0,1.0.
    floats = (np.strings.find(cells[1:], ".") >= 0).all() and np.strings.endswith(cells, ".0").any()
    if floats and not fits:
        return True
    outside = np.maximum(rest.min(axis=0) - first, first - rest.max(axis=0))
    is_header = bool(
        closing == 0
        or reach.min() > 2 * max(edges.max(), closing)
        or (len(rest) > 3 and outside.min() > np.ptp(rest, axis=0).max() / 4)
    )
    if is_header or floats or not fits:
        taken, other = "a header of column numbers", "the point (0, 1)"
        taken, other = (taken, other) if is_header else (other, taken)
        reading.warn(
            f"the first row, line {line}, is read as {taken}, but may be {other}; "
            "to settle it, put x,y in the place of a header, or above a point"
        )
    return is_header
