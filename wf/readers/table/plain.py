"""The quick way through a table of nothing but numbers, as programs write long outlines."""

import re

import numpy as np

from wf.limits import MAX_TABLE_CELLS
from wf.readers.table.columns import Columns, other_columns
from wf.readers.table.layout import Layout, split
from wf.readers.table.names import curve_columns, named_axes
from wf.readers.table.numbers import points_may_group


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
    try:
        values = np.loadtxt(body, delimiter=delimiter.strip(" ") or None, comments=None, ndmin=2)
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
    if any(re.fullmatch(r"0[0-9]+|-?[0-9]{16,}", row[i]) for row in head for i in ids):
        return None
    if (np.abs(values[:, labels]) > 1e15).any():
        return None
    return Columns(
        values[:, axes],
        *other_columns(values, names, axes, labels),
        layout.start + 1 + np.arange(len(body)),
    )
