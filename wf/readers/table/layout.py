"""What a table's first lines tell: its delimiter, its header and where its rows start."""

import csv
import re
from typing import NamedTuple

from wf.errors import InputError
from wf.readers.table.names import QUALIFIER, names_both_axes
from wf.readers.table.numbers import is_number

HEAD_LINES = 1000
_SAMPLE_ROWS = 50
_LONGEST_LINE = 10_000
_DELIMITERS = ("\t", ";", "|", ",", " ")
# A spreadsheet's #N/A or #DIV/0! is a lost value, not a comment.
COMMENT = re.compile(r'\s*"?(?:#(?!N/A|[A-Z/0]+[!?])|%|!|//)+')
_NO_VALUE = re.compile(r"[+-]?(?:nan|inf|infinity|na|n/a|null|none|#.+)", re.IGNORECASE)
_WORD = re.compile(r"[^\W\d_]{2}")


class Layout(NamedTuple):
    delimiter: str  # " " stands for any run of spaces and tabs
    names: list[str]  # empty without a header
    start: int  # the index of the first row's line


def find_layout(lines: list[str]) -> Layout:
    head = [line[:_LONGEST_LINE] for line in lines[:HEAD_LINES]]
    delimiter = _delimiter([line for line in head if not COMMENT.match(line)])
    table = [[] if COMMENT.match(line) else split(line, delimiter) for line in head]
    data = [index for index, cells in enumerate(table) if _holds_point(cells)]
    if not data:
        raise InputError(
            "no row holds two numbers; give a point a row, as x,y, "
            "or end the file's name in .svg, .geojson, .npy or .png if it is one of those"
        )
    # Lines above a header may hold numbers too, such as "pixel size,0.5,0.5".
    body = next((i for i in data if not _starts_with_word(table[i])), data[0])
    width = max(len(table[index]) for index in data[-_SAMPLE_ROWS:])
    filled = [index for index, cells in enumerate(table) if cells]

    for index in reversed(range(body)):
        if names := _header(head[index], delimiter, width):
            start = next(i for i in filled if i > index and _has_value(table[i]))
            return Layout(delimiter, names, start)

    start = data[0]
    if table[start][:3] == ["", "0", "1"]:  # as pandas heads an index and unnamed columns
        return Layout(delimiter, table[start], start + 1)
    above = [index for index in filled if index < start]
    while above and _is_damaged_row(table[above[-1]], delimiter):
        start = above.pop()
    unknown_header = above and len(table[above[-1]]) == width
    return Layout(delimiter, table[above[-1]] if unknown_header else [], start)


def split(line: str, delimiter: str) -> list[str]:
    """The line's cells, without the empty ones at its end."""
    try:
        row = next(csv.reader([tidy(line, delimiter)], delimiter=delimiter, skipinitialspace=True))
    except csv.Error:
        return []
    cells = [cell.strip() for cell in row]
    while cells and not cells[-1]:
        cells.pop()
    return cells


def tidy(line: str, delimiter: str) -> str:
    """The line as `csv` can split it: without a remark that follows a number."""
    if "#" in line and (remark := re.search(r"(?<=[0-9.])\s+#(?!N/A|[A-Z/0]+[!?]|\d)", line)):
        line = line[: remark.start()]
    return line.replace("\t", " ").strip() if delimiter == " " else line


def _holds_point(cells: list[str]) -> bool:
    return sum(map(is_number, cells)) >= 2


def _is_damaged_row(cells: list[str], delimiter: str) -> bool:
    """Whether this is a point gone wrong, rather than a title such as "NACA 0012" or a count."""
    is_title = len(cells) == 1 or (delimiter == " " and _starts_with_word(cells))
    return _has_value(cells) and not is_title


def _has_value(cells: list[str]) -> bool:
    return any(is_number(cell) or _NO_VALUE.fullmatch(cell) for cell in cells)


def _starts_with_word(cells: list[str]) -> bool:
    return bool(_WORD.match(cells[0])) and not _NO_VALUE.fullmatch(cells[0])


def _delimiter(lines: list[str]) -> str:
    sample = [line for line in lines if re.search("[0-9]", line)][-_SAMPLE_ROWS:]
    rows = {
        delimiter: list(filter(_holds_point, (split(line, delimiter) for line in sample)))
        for delimiter in _DELIMITERS
    }
    most = max(map(len, rows.values()))
    fitting = [delimiter for delimiter in _DELIMITERS if len(rows[delimiter]) > most / 2]

    def ragged(delimiter: str) -> bool:
        return len(set(map(len, rows[delimiter]))) > 1

    if fitting == [",", " "]:  # as "1,5 2,5" does
        decimal = all(is_number(cell) for row in rows[" "] for cell in row if "," in cell)
        return " " if decimal else ","
    if fitting[:1] == ["\t"] and " " in fitting and ragged("\t") and not ragged(" "):
        return " "  # columns lined up with as many tabs as it took
    return fitting[0] if fitting else ","


def _header(line: str, delimiter: str, width: int) -> list[str]:
    """The line's names, if they include x and y. A header in a comment may be parted otherwise."""
    if comment := COMMENT.match(line):
        line = re.sub(r"(?i)^\s*(?:columns?|fields)\s*:", "", line[comment.end() :])
    line = QUALIFIER.sub("", line)
    for mark in (delimiter, *_DELIMITERS):
        names = split(line, mark)
        terse = not comment or all(len(name.split()) < 3 for name in names)
        if len(names) == width and terse and names_both_axes(names):
            return names
    names = split(line, delimiter)
    # Prose is parted by spaces too, and may mention x and y.
    is_prose = len(names) >= width if comment else delimiter == " " and len(names) > width + 1
    return names if names_both_axes(names) and not is_prose else []
