"""Which rows make up each curve, and which curves each object.

Two curves joined into one would be a silent, wrong answer.
"""

import re
from collections.abc import Sequence
from dataclasses import replace
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import NDArray

from wf.errors import InputError
from wf.geometry.arrays import Floats, Points
from wf.limits import MAX_COORDINATE
from wf.readers.cleaning import clean_curve
from wf.readers.objects import Object, Reading, open_among, whole_file
from wf.readers.table.columns import Columns
from wf.readers.table.names import may_name_curves, names_objects, naming_column
from wf.readers.table.segments import Segment
from wf.text import from_spreadsheet_cell

Indices: TypeAlias = NDArray[np.int64]

_CLOSED = 1e-9  # of the table's size
_SHAPE_TYPE = "shape-type"  # napari's column
_ELLIPSE_POINTS = 1024
_FLAGS = {"0": False, "false": False, "1": True, "true": True}
# Edges. A point that is lost from an open curve leaves a gap of two, which lies between these.
_UNEVEN, _JUMP = 1.5, 3


def objects_of(columns: Columns, segments: list[Segment], reading: Reading) -> list[Object]:
    points, lines = columns.points, columns.lines
    if not (np.abs(points) <= MAX_COORDINATE).all():
        line = lines[np.argmax(np.abs(points).max(axis=1))]
        raise InputError(f"line {line}: coordinates must be at most {MAX_COORDINATE:g} in size")
    columns, closed = _take_closed(columns, reading)
    if columns.own:
        return _own_objects(columns, closed, reading)
    ids = {} if reading.legacy else _id_columns(columns, bool(closed.all()))
    keys = columns.labels | ids
    segment_of = np.searchsorted([segment.line for segment in segments], lines)
    curves = _curves(columns, [*keys.values(), *([segment_of] if segments else [])], closed)
    if len(curves) == 1:
        _refuse_unused_groups(columns, closed[0])
    firsts = np.array([curve[0] for curve in curves])
    owners: Sequence[tuple[Any, str]]
    if naming := [name for name in keys if _names_object(name, name in ids)]:
        column = naming_column(naming) or max(naming, key=lambda name: len(_starts(keys[name])))
        owners = [(_text(value),) * 2 for value in keys[column][firsts].tolist()]
    elif len(segments) > 1:
        owners = _segment_owners(segments, segment_of[firsts])
    else:
        cleaned = [_cleaned(columns, rows, len(curves), closed[rows[0]]) for rows in curves]
        return whole_file(cleaned, closed=closed[firsts])
    return list(_objects(columns, curves, owners, closed, reading).values())


def _own_objects(columns: Columns, closed: NDArray[np.bool_], reading: Reading) -> list[Object]:
    """Of a table that `wf smooth` wrote: one for each slice and name, exactly as it was given."""
    headings = {name.lower(): name for name in reversed(columns.others)}
    heading = headings["object"]
    names = columns.others[heading]
    slices = _slices(columns, headings.get("slice"))
    curves = _curves(columns, [*columns.labels.values(), names, slices], closed)
    firsts = np.array([curve[0] for curve in curves])
    owners = [
        (number, from_spreadsheet_cell(cell) if isinstance(cell, str) else _text(cell))
        for number, cell in zip(slices[firsts].tolist(), names[firsts].tolist(), strict=True)
    ]
    objects = [
        replace(each, properties=each.properties | {heading: each.name}, slice=number)
        for (number, _), each in _objects(columns, curves, owners, closed, reading).items()
    ]
    reading.warn_of_slices(len({each.slice for each in objects}), "objects")
    return objects


def _slices(columns: Columns, heading: str | None) -> Indices:
    if heading is None:
        return np.zeros(len(columns.points), dtype=np.int64)
    column = columns.others[heading]
    starts = _starts(column)
    cells = [_text(cell) for cell in column[starts].tolist()]
    for cell, line in zip(cells, columns.lines[starts], strict=True):
        if not re.fullmatch("[0-9]{1,9}", cell):
            raise InputError(f"line {line}: `slice` must be a whole number, 0 or more")
    return np.repeat(list(map(int, cells)), np.diff(starts, append=len(column)))


def _take_closed(columns: Columns, reading: Reading) -> tuple[Columns, NDArray[np.bool_]]:
    """Whether each row's curve is closed; and the columns, less a `closed` one that says so."""
    closed = np.full(len(columns.points), reading.closes)
    if _SHAPE_TYPE in columns.others and reading.keeps_lines:
        closed = ~np.isin(columns.others[_SHAPE_TYPE], ("line", "path"))
    for name, column in () if reading.legacy else columns.others.items():
        if name.lower() == "closed":
            cells, index = np.unique(column, return_inverse=True)
            flags = [_FLAGS.get(_text(cell).lower()) for cell in cells.tolist()]
            known = np.array([flag is not None for flag in flags])[index]
            if 0.5 < known.mean() < 1:  # with fewer, it is a column that means something else
                raise InputError(f"line {columns.lines[np.argmin(known)]}: `closed` must be 0 or 1")
            if known.all():
                others = {n: other for n, other in columns.others.items() if n != name}
                return columns._replace(others=others), np.array(flags)[index] | bool(
                    reading.closed
                )
    return columns, closed


def _id_columns(columns: Columns, all_closed: bool) -> dict[str, NDArray]:
    """The other columns that part the rows into curves, whatever they are called."""
    ids, points = {}, columns.points
    breaks = _starts(*columns.labels.values()) if columns.labels else np.zeros(1, dtype=np.int64)
    gaps = np.append(0, np.flatnonzero(np.diff(columns.lines) > 1) + 1)
    for name, column in columns.others.items():
        starts = _starts(column)
        if (names_objects(name) and _holds_objects(column, columns)) or (
            name == "index" and _SHAPE_TYPE in columns.others
        ):
            ids[name] = column
        elif not all_closed:  # ends that meet are no sign of an open curve, so the name must tell
            named = names_objects(name) or may_name_curves(name)
            if named and _could_be_curves(points, starts, 2) and not np.isin(starts, breaks).all():
                ids[name] = column
        elif not may_name_curves(name) and np.isin(starts, gaps).all():
            continue  # blank lines part these, into the curves of one region
        elif _is_grouped(column) and not np.isin(starts, breaks).all():
            # With labels, it must part curves that have the same label, as cells do their rings.
            blocks = np.union1d(starts, breaks)
            # A speck among them has too few points to close.
            large = np.diff(blocks, append=len(points)) > 3
            closed = large.sum() > len(large) / 2 and _closed(points, blocks)[large].all()
            if closed or (may_name_curves(name) and _look_separate(points, blocks)):
                ids[name] = column
    return ids


def _names_object(name: str, is_id: bool) -> bool:
    return names_objects(name) or (is_id and "hole" not in name.lower())


def _holds_objects(column: NDArray, columns: Columns) -> bool:
    """Rather than a name for each point. Beside labels of curves, two rows may be an object."""
    if _is_grouped(column):
        return True
    return bool(columns.labels) and 2 * len(np.unique(column)) <= len(column)


def _is_grouped(column: NDArray) -> bool:
    return 3 * len(_starts(column)) <= len(column)


def _curves(columns: Columns, keys: list[NDArray], closed: NDArray[np.bool_]) -> list[Indices]:
    points, lines = columns.points, columns.lines
    groups = _by_label(keys) if keys else [np.arange(len(points))]
    curves = []
    for rows in groups:
        parted = np.flatnonzero(np.diff(columns.part[rows] if columns.part.size else [])) + 1
        if not closed[rows[0]]:
            if not len(parted) and not columns.labels:
                parted = np.flatnonzero(np.diff(lines[rows]) > np.diff(rows)) + 1
            starts = _open_starts(points[rows], lines[rows], np.append(0, parted))
        elif len(parted):
            starts = _starts_after_nan(points[rows], lines[rows], np.append(0, parted))
        elif columns.labels or np.ptp(lines[rows]) < len(rows):
            starts = np.zeros(1, dtype=np.int64)
        else:
            starts = _block_starts(points[rows], lines[rows])
        curves += np.split(rows, starts[1:])
    for curve in curves:
        if len(changes := _starts(closed[curve])) > 1:
            raise InputError(
                f"line {lines[curve[changes[1]]]}: `closed` changes within a curve; "
                "give each curve its own number in a `curve` column"
            )
        if closed[curve[0]]:
            _refuse_joined_rings(points[curve], lines[curve])
    return curves


def _objects(
    columns: Columns,
    curves: list[Indices],
    owners: Sequence[tuple[Any, str]],
    closed: NDArray[np.bool_],
    reading: Reading,
) -> dict[tuple[Any, str], Object]:
    """`owners` has a key and a name for each curve. A speck among objects is only warned of."""
    found: dict[Any, list[tuple[Indices, Points]]] = {}
    faults = []
    for rows, owner in zip(curves, owners, strict=True):
        try:
            types = columns.others.get(_SHAPE_TYPE)
            curve = _cleaned(columns, rows, len(curves), closed[rows[0]], types)
            found.setdefault(owner, []).append((rows, curve))
        except InputError as error:
            faults.append(str(error))
    objects = {
        (key, name): Object(
            name,
            [curve for _, curve in parts],
            _properties(columns, [r for r, _ in parts]),
            open=open_among(closed[rows[0]] for rows, _ in parts),
        )
        for (key, name), parts in found.items()
    }
    if not objects:
        raise InputError(faults[0])
    reading.left_out(faults)
    return objects


def _cleaned(
    columns: Columns, rows: Indices, count: int, closed: bool, types: NDArray | None = None
) -> Points:
    points, source = columns.points[rows], f"the curve from line {columns.lines[rows[0]]}"
    kind = "" if types is None else str(types[rows[0]])
    if closed and kind in ("line", "path") and (points[0] != points[-1]).any():
        raise InputError(f"{source} is an open {kind}")
    if kind == "ellipse" and len(points) == 4:  # the corners of its box
        angle = 2 * np.pi * np.arange(_ELLIPSE_POINTS) / _ELLIPSE_POINTS
        semi_axes = (points[[1, 3]] - points[0]) / 2
        points = points.mean(axis=0) + np.column_stack([np.cos(angle), np.sin(angle)]) @ semi_axes
    return clean_curve(points, source if count > 1 else "its curve", closed)


def _properties(columns: Columns, curves: list[Indices]) -> dict[str, Any]:
    """The cells that all of an object's rows share."""
    rows = np.concatenate(curves)
    cells = {name: column[rows] for name, column in (columns.labels | columns.others).items()}
    return {name: _text(c[:1].tolist()[0]) for name, c in cells.items() if (c == c[0]).all()}


def _text(cell: str | float) -> str:
    """A cell as a name, in which 3 and 3.0 are the same."""
    text = cell if isinstance(cell, str) else repr(cell)
    return text[:-2] if text.endswith(".0") and text[:-2].lstrip("-").isdigit() else text


def _segment_owners(segments: list[Segment], segment_of: Indices) -> list[tuple[int, str]]:
    owners = [(0, "0")]  # of any rows above the first header
    for segment in segments:
        number = owners[-1][0] + 1
        owners.append(owners[-1] if segment.is_hole else (number, segment.name or str(number)))
    return [owners[index] for index in segment_of]


def _by_label(labels: list[NDArray]) -> list[Indices]:
    """The rows that agree in every label, in the order of their first rows."""
    starts = _starts(*labels)
    sizes = np.diff(starts, append=len(labels[0]))
    keys = [np.repeat(np.unique(c[starts], return_inverse=True)[1], sizes) for c in labels]
    order = np.lexsort(keys)
    changes = np.diff(np.array(keys)[:, order]).any(axis=0)
    return sorted(np.split(order, np.flatnonzero(changes) + 1), key=lambda curve: curve[0])


def _starts(*columns: NDArray) -> Indices:
    """The rows at which any of the columns changes, and the first."""
    changes = np.logical_or.reduce([column[1:] != column[:-1] for column in columns])
    return np.flatnonzero(np.append(True, changes))


def _block_starts(points: Points, lines: Indices) -> Indices:
    """Lines without a point part curves where each block closes, and otherwise mean nothing."""
    starts = np.append(0, np.flatnonzero(np.diff(lines) > 1) + 1)
    closed = _closed(points, starts)
    if closed.all():
        return starts
    if len(starts) > 1 and (closed.any() or _look_separate(points, starts)):
        raise InputError(
            f"the gap before line {lines[starts[1]]} may start another curve, but the block "
            f"from line {lines[starts[np.argmin(closed)]]} does not close; end each curve "
            "with its first point, add a `curve` column, or delete the gaps within a curve"
        )
    return starts[:1]


def _starts_after_nan(points: Points, lines: Indices, starts: Indices) -> Indices:
    """A row of NaN parts curves, unless it is rather a point that is missing from one."""
    # Twice, since the last edge of a polygon with few corners may be long.
    if not _look_separate(points, starts, allowance=2):
        raise InputError(
            f"the NaN before line {lines[starts[1]]} may part two curves or be a lost point; "
            "end each curve with its first point, or delete the row"
        )
    return starts


def _open_starts(points: Points, lines: Indices, starts: Indices) -> Indices:
    """Blank lines or rows of NaN part open curves, if the points jump there."""
    if len(starts) in (1, len(points)):  # or the table is double spaced
        return starts[:1]
    if _jump(points, starts):
        return starts
    if not _runs_on(points, starts):
        raise InputError(
            f"the gap before line {lines[starts[1]]} may or may not start another open curve; "
            "add a `curve` column, or delete the gaps within a curve"
        )
    return starts[:1]


def _runs_on(points: Points, starts: Indices) -> bool:
    """Whether the edge over each gap is no longer than the others, and turns no corner."""
    edges, gaps = np.diff(points, axis=0), starts[1:] - 1
    lengths = np.hypot(*edges.T)
    beside = edges[np.clip([gaps - 1, gaps + 1], 0, len(edges) - 1)]
    onward = ((beside * edges[gaps]).sum(axis=2) > 0).all()
    return bool(onward and lengths[gaps].max() <= _UNEVEN * np.delete(lengths, gaps).max())


def _jump(points: Points, starts: Indices) -> bool:
    """Whether the blocks are segments, or each starts far from the last one's end or on it."""
    if not _could_be_curves(points, starts, 2):
        return False
    edges = _distances(points[:-1], points[1:])
    gaps, usual = edges[starts[1:] - 1], np.median(np.delete(edges, starts[1:] - 1))
    return 2 * len(starts) == len(points) or bool(((gaps > _JUMP * usual) | (gaps == 0)).all())


def _closed(points: Points, starts: Indices) -> NDArray[np.bool_]:
    sizes = np.diff(starts, append=len(points))
    gaps = _distances(points[starts], points[starts + sizes - 1])
    return (sizes > 3) & (gaps <= _CLOSED * np.ptp(points, axis=0).max())


def _could_be_curves(points: Points, starts: Indices, least: int = 3) -> bool:
    return len(starts) > 1 and bool(np.diff(starts, append=len(points)).min() >= least)


def _look_separate(points: Points, starts: Indices, allowance: float = 1) -> bool:
    """Whether the blocks are shorter each closed on itself than strung into one curve."""
    if not _could_be_curves(points, starts):
        return False
    ends = np.append(starts[1:], len(points)) - 1
    closing = _distances(points[ends], points[starts]).sum()
    return bool(closing < allowance * _distances(points[ends], points[np.roll(starts, -1)]).sum())


def _refuse_unused_groups(columns: Columns, closed: bool) -> None:
    for name, column in columns.others.items():
        starts = _starts(column)
        suspect = _could_be_curves if may_name_curves(name) else _look_separate
        if suspect(columns.points, starts) if closed else _jump(columns.points, starts):
            raise InputError(
                f"column {name!r} seems to start another curve at line {columns.lines[starts[1]]}; "
                "name that column `object` if it does, and delete it if not"
            )


def _refuse_joined_rings(points: Points, lines: Indices) -> None:
    """Closed rings listed one after another, with nothing between them."""
    z = points[:, 0] + 1j * points[:, 1]
    if z[0] == z[-1]:
        return
    first_closes, last_opens = np.flatnonzero(z[3:] == z[0]) + 3, np.flatnonzero(z[:-3] == z[-1])
    if not (first_closes.size and last_opens.size and first_closes[0] < last_opens[-1]):
        return
    # A traced outline looks the same where it starts on a bridge one pixel wide.
    short = min(1.5 * np.median(np.abs(np.diff(z))), np.ptp(points, axis=0).max() / 10)
    if abs(z[-1] - z[0]) > short:
        raise InputError(
            f"a curve closes at line {lines[first_closes[0]]}, and another seems to follow; "
            "part the curves with a `curve` column or, without one, with blank lines"
        )


def _distances(first: Points, second: Points) -> Floats:
    return np.hypot(*(first - second).T)
