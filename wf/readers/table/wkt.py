"""Well-known text: a geometry a row, alone or in a column, with the other cells as properties."""

import csv
import io
import re
from typing import Any

import numpy as np

from wf.errors import InputError
from wf.readers.geojson import objects_of
from wf.readers.objects import Object, Reading
from wf.readers.table.lines import COMMENT, split_lines
from wf.readers.table.names import naming_column
from wf.readers.table.numbers import SIGNS, plain_if_number, plain_signs

_KIND = r"(?:MULTI)?(?:POLYGON|LINESTRING|POINT)\s*(?:ZM?\s*|M\s*)?"
_SIGN = re.compile(
    r"(?i)(?:POLYGON|LINESTRING)\s*(?:ZM?\s*|M\s*)?[(\s]*\(\s*[-+.0-9eE]+\s+[-+.0-9]"
)
_GEOMETRY = re.compile(rf"(?i)(?:SRID=\d+;)?({_KIND}(?:EMPTY|\([-+0-9\s.,eE(){SIGNS}]*\)))")
# Stands for a geometry while the row is split, since `csv` takes no long cell.
_MARK = re.compile("\ufeff([0-9]+)\ufeff")
_ANY = re.compile(rf"(?i)\ufeff|{_KIND}\(")  # a geometry, even a damaged one
_HEAD = 1 << 16


def is_wkt(text: str) -> bool:
    head = plain_signs(text[:_HEAD])
    for sign in _SIGN.finditer(head):
        start = head.rfind("\n", 0, sign.start()) + 1
        line, _, _ = head[start:].partition("\n")
        if not COMMENT.match(line):
            return True
    return False


def read(text: str, reading: Reading) -> list[Object]:
    spelled: list[str] = []

    def mark(match: re.Match[str]) -> str:
        spelled.append(plain_signs(match[1]))
        return f"\ufeff{len(spelled) - 1}\ufeff"

    lines = [line for line in split_lines(_GEOMETRY.sub(mark, text)) if not COMMENT.match(line)]
    first = next((i for i, line in enumerate(lines) if _MARK.search(line)), 0)
    delimiter = max(",;\t|", key=lines[first].count)
    try:
        table = csv.reader(io.StringIO("\n".join(lines)), delimiter=delimiter)
        rows = [cells for row in table if any(cells := [plain_if_number(c).strip() for c in row])]
    except csv.Error:
        raise InputError("a quote is not closed, or a cell is far too long") from None
    start = next((i for i, row in enumerate(rows) if _ANY.search("".join(row))), 0)
    names = rows[start - 1] if start and len(rows[start - 1]) >= len(rows[start]) else []
    body = [row for row in rows[start:] if row != names]
    return objects_of([_feature(row, names, spelled) for row in body], reading)


def _feature(row: list[str], names: list[str], spelled: list[str]) -> dict[str, Any]:
    """As GeoJSON. A row whose geometry cannot be read gets its text, which is then reported."""
    columns = [i for i, cell in enumerate(row) if _ANY.search(cell)]
    keys = [*names, *(str(number + 1) for number in range(len(names), len(row)))]
    properties = {keys[i]: cell for i, cell in enumerate(row) if i not in columns and keys[i]}
    # In a column, the first geometry is the row's. Unquoted, a collection spreads over cells.
    cells = "".join(row[columns[0] : columns[0] + 1] if names and columns else row)
    geometry = [_geometry(spelled[int(number)]) for number in _MARK.findall(cells)]
    naming = naming_column(list(properties)) if names else next(iter(properties), None)
    return {
        "id": properties.get(naming or ""),
        "properties": properties,
        "geometry": geometry or cells,
    }


def _geometry(text: str) -> object:
    import shapely

    with np.errstate(all="ignore"):
        shape = shapely.from_wkt(text, on_invalid="fix")
    return text if shape is None else _as_lists(shape.__geo_interface__)


def _as_lists(value: Any) -> Any:
    if isinstance(value, dict):
        return {name: _as_lists(item) for name, item in value.items()}
    return list(map(_as_lists, value)) if isinstance(value, tuple | list) else value
