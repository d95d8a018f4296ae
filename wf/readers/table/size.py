"""Refusing a table that is too large, before it is held in memory."""

import re
from contextlib import suppress
from pathlib import Path

from wf.errors import InputError
from wf.limits import MAX_NODES, MAX_TABLE_CELLS
from wf.readers import counting
from wf.readers.table.layout import HEAD_LINES, find_layout, starts_with_own_header
from wf.readers.table.wkt import is_wkt
from wf.readers.text import decode

_HEAD_BYTES = 1 << 18
_WIDE = 20  # numbers in a row: with no header, it holds a whole outline and not one point


def require_size(path: Path) -> None:
    if path.stat().st_size < MAX_NODES:
        return
    with path.open("rb") as file:
        # The cut may split a character.
        head = decode(file.read(_HEAD_BYTES), str(path), errors="ignore")
    if excess := _excess(path, head):
        raise InputError(f"{path}: more than {excess}")


def _excess(path: Path, head: str) -> str | None:
    too_many_points = f"{MAX_NODES:,} points; thin the outline first"
    lines, above, width = head.split("\n")[:HEAD_LINES], 0, 0
    if is_wkt(head) and not starts_with_own_header(head):
        return too_many_points if counting.wkt_points(path) > MAX_NODES else None
    with suppress(InputError):
        layout = find_layout(lines)
        above = counting.rows_with_digits(["\n".join(lines[: layout.start]).encode()])
        width = len(layout.names)
    rows = counting.rows_with_digits(counting.chunks_of(path)) - above
    if rows > MAX_NODES or counting.lines(path) > 3 * MAX_NODES:
        return f"{MAX_NODES:,} rows; thin the outline first"
    in_a_row = max(len(re.findall(r"[0-9][0-9.eE+-]*", line)) for line in lines)
    if not width and in_a_row > _WIDE and counting.numbers(path) > 2 * MAX_NODES:
        return too_many_points
    if rows * (width or in_a_row) > MAX_TABLE_CELLS and (width or in_a_row <= _WIDE):
        return f"{MAX_TABLE_CELLS:,} cells; keep only curve, x and y"
    return None
