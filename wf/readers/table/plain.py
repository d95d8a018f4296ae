"""The quick way through a table of nothing but numbers, as programs write long outlines."""

import re

import numpy as np

from wf.limits import MAX_TABLE_CELLS
from wf.readers.table.columns import Columns, other_columns
from wf.readers.table.layout import Layout, split
from wf.readers.table.names import curve_columns, may_name_curves, named_axes, names_objects
from wf.readers.table.numbers import plain_signs, points_may_group

_NO_FLOAT = re.compile(r"0[0-9]+|-?[0-9]{16,}")  # ids that a float would not give back
_COUNT = re.compile(r"0|[1-9][0-9]{0,14}")


def read_plain(lines: list[str], layout: Layout) -> Columns | None:
    """What `read_columns` would give, or None if any row needs its care."""
    names, delimiter = layout.names, layout.delimiter
    body = lines[layout.start : len(lines) - (lines[-1] == "")]
    axes, width = (named_axes(names), len(names)) if names else ([0, 1], 2)
    head = [split(line, delimiter) for line in body[:100]]
    if axes is None or len(body) < 3 or len(body) * width > MAX_TABLE_CELLS:
        return None
    if any(len(row) != width for row in head) or head[0] == ["0", "1"]:
        return None
    plain = body
    if not all(map(str.isascii, body)):
        if layout.own:
            return None  # its names keep their signs
        plain = list(map(plain_signs, body))
    mark = delimiter.strip(" ") or None
    try:
        values = np.loadtxt(plain, delimiter=mark, comments=None, ndmin=2)
    except ValueError:
        return None
    if len(values) != len(body) or not np.isfinite(values).all():
        return None
    fractional = np.flatnonzero((values[:, axes] % 1).any(axis=1))[:100]
    sample = np.array(head + [split(body[row], delimiter) for row in fractional])
    if points_may_group(sample[:, axes], delimiter):
        return None
    labels = curve_columns(names)
    # Labels are text: as floats, 1.1 and 1.10 would be one.
    if (values[:, labels] % 1).any():
        return None
    # So are ids, which may have more digits than a float holds, or start with a zero.
    ids = [column for column in range(width) if column not in axes]
    if any(_NO_FLOAT.fullmatch(row[i]) for row in head for i in ids):
        return None
    if (np.abs(values[:, labels]) > 1e15).any():
        return None
    for column in ids:
        if names_objects(names[column]) or may_name_curves(names[column]):
            spellings = {line.split(mark, column + 1)[column].strip() for line in plain}
            if not _floats_keep(spellings, layout.own):
                return None
    return Columns(
        values[:, axes],
        *other_columns(values, names, axes, labels),
        layout.start + 1 + np.arange(len(body)),
    )


def _floats_keep(names: set[str], own: bool) -> bool:
    """Whether floats tell the names apart. Those that wf wrote must also keep their spelling."""
    if own:
        return all(map(_COUNT.fullmatch, names))
    if any(map(_NO_FLOAT.fullmatch, names)):
        return False
    fractions = [value for value in map(float, names) if value % 1]
    return len(set(fractions)) == len(fractions)
