"""Which columns hold x and y."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from wf.errors import InputError
from wf.geometry.arrays import Points
from wf.readers.table.layout import Layout
from wf.readers.table.names import curve_columns, named_axes, require_plausible_axes
from wf.readers.table.numbers import is_number, to_numbers
from wf.readers.table.rows import Rows

_SUMMARIES = {"total", "totals", "grand total", "sum", "mean", "average", "sd", "min", "max"}


class Columns(NamedTuple):
    points: Points
    labels: list[NDArray]  # the columns that name each point's curve
    others: dict[str, NDArray]  # the rest, by how a message names them
    lines: NDArray[np.int64]  # each point's line in the file, from 1


def read_columns(rows: Rows, layout: Layout) -> Columns:
    cells, names = rows.cells, _aligned_names(rows, layout)
    labels = curve_columns(names)
    axes = named_axes(names) or _unnamed_axes(rows, names, labels)
    others = other_columns(cells, names, axes + labels)
    for column in (*others.values(), *cells.T[labels]):
        _refuse_summary(column, rows)
    if (missing := (cells[:, labels] == "").any(axis=1)).any():
        raise InputError(f"line {rows.lines[np.argmax(missing)]}: the curve's label is missing")
    points = to_numbers(cells[:, axes], rows.lines, layout.delimiter)
    if not names and cells[0, axes].tolist() == ["0", "1"]:
        _refuse_numbered_header(points, rows)
    return Columns(points, [cells[:, column] for column in labels], others, rows.lines)


def other_columns(cells: NDArray, names: list[str], used: list[int]) -> dict[str, NDArray]:
    return {
        repr(names[column]) if names and names[column] else str(column + 1): cells[:, column]
        for column in range(len(names) or cells.shape[1])
        if column not in used
    }


def _aligned_names(rows: Rows, layout: Layout) -> list[str]:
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


def _unnamed_axes(rows: Rows, names: list[str], labels: list[int]) -> list[int]:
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
    if len(cells) < 3:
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


def _refuse_numbered_header(points: Points, rows: Rows) -> None:
    """Pandas heads unnamed columns "0,1", which is a point too, unless it is far from the rest."""
    rest = points[1:]
    if len(rest) < 4 or not np.isfinite(rest).all():
        return
    longest_edge = np.hypot(*(rest - np.roll(rest, 1, axis=0)).T).max()
    if np.hypot(*(rest[[0, -1]] - points[0]).T).min() > 2 * longest_edge:
        raise InputError(
            f"line {rows.lines[0]} may be a header of column numbers or the point (0, 1); "
            "put x,y in its place, or above it"
        )
