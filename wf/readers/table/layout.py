"""What a table's first lines tell: its delimiter, its header and where its rows start."""

import csv
import re
from typing import NamedTuple

from wf.errors import InputError
from wf.readers.table.lines import COMMENT
from wf.readers.table.names import QUALIFIER, names_both_axes
from wf.readers.table.numbers import is_number, plain_if_number

HEAD_LINES = 1000
_SAMPLE_ROWS = 50
_LONGEST_LINE = 10_000
DELIMITERS = ("\t", ";", "|", ",", " ")
_OWN_NAMES = ["object", "curve", "x", "y", "curvature"]  # as `wf smooth` writes them
_OWN_HEADER = re.compile(",".join(_OWN_NAMES) + r"(?:,closed)?(?:,slice)?\n")
_QUOTED_OR_REMARK = re.compile(
    r'(?<![^,;|\s])"(?:[^"]|"")*+"|(?<=[0-9.])(\s+#)(?!N/A|[A-Z/0]+[!?]|\d)'
)
_QUOTED_OR_SPACE = re.compile(r'("[^"]*")|[^\S\n]')
_NO_VALUE = re.compile(r"[+-]?(?:nan|inf|infinity|na|n/a|null|none|#.+)", re.IGNORECASE)
_WORD = re.compile(r"[^\W\d_]{2}")


class Layout(NamedTuple):
    delimiter: str  # " " stands for any run of spaces and tabs
    names: list[str]  # empty without a header
    start: int  # the index of the first row's line
    own: bool = False  # whether `wf smooth` wrote it, even if it was saved again since


def starts_with_own_header(text: str) -> bool:
    return bool(_OWN_HEADER.match(text))


def head_of(lines: list[str]) -> list[str]:
    return [line[:_LONGEST_LINE] for line in lines[:HEAD_LINES]]


def find_layout(lines: list[str]) -> Layout:
    if starts_with_own_header(lines[0] + "\n"):
        return Layout(",", lines[0].split(","), first_row(lines, 0, ","), own=True)
    head = head_of(lines)
    delimiter = _delimiter([line for line in head if not COMMENT.match(line)])
    table = [[] if COMMENT.match(line) else split(line, delimiter) for line in head]
    data = [index for index, cells in enumerate(table) if holds_point(cells)]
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
            own = {name.lower() for name in names}.issuperset(_OWN_NAMES)
            return Layout(delimiter, names, first_row(head, index, delimiter), own)

    start = data[0]
    if table[start][:3] == ["", "0", "1"]:  # as pandas heads an index and unnamed columns
        return Layout(delimiter, table[start], start + 1)
    above = [index for index in filled if index < start]
    while above and _is_damaged_row(table[above[-1]], delimiter):
        start = above.pop()
    unknown_header = above and len(table[above[-1]]) == width
    return Layout(delimiter, table[above[-1]] if unknown_header else [], start)


def first_row(lines: list[str], header: int, delimiter: str) -> int:
    """The first line with a value below the header. A row of units may come between."""
    for index in range(header + 1, len(lines)):
        line = lines[index]
        if COMMENT.match(line):
            continue
        if len(line) > _LONGEST_LINE or _has_value(split(line, delimiter)):
            return index
    raise InputError("there is a header, but no points follow it")


def split(line: str, delimiter: str) -> list[str]:
    """The line's cells, without the empty ones at its end."""
    try:
        row = next(csv.reader([tidy(line, delimiter)], delimiter=delimiter, skipinitialspace=True))
    except csv.Error:
        return []
    cells = [plain_if_number(cell).strip() for cell in row]
    while cells and not cells[-1]:
        cells.pop()
    return cells


def tidy(line: str, delimiter: str) -> str:
    """The line as `csv` can split it: without a remark that follows a number."""
    if "#" in line:
        remarks = (match.start() for match in _QUOTED_OR_REMARK.finditer(line) if match[1])
        line = line[: next(remarks, None)]
    if delimiter != " ":
        return line
    if not line.isascii():
        line = _QUOTED_OR_SPACE.sub(lambda match: match[1] or " ", line)
    return line.replace("\t", " ").strip()


def holds_point(cells: list[str]) -> bool:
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
        delimiter: list(filter(holds_point, (split(line, delimiter) for line in sample)))
        for delimiter in DELIMITERS
    }
    most = max(map(len, rows.values()))
    fitting = [delimiter for delimiter in DELIMITERS if len(rows[delimiter]) > most / 2]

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
    for mark in (delimiter, *DELIMITERS):
        names = split(line, mark)
        terse = not comment or all(len(name.split()) < 3 for name in names)
        if len(names) == width and terse and names_both_axes(names):
            return names
    names = split(line, delimiter)
    # Prose is parted by spaces too, and may mention x and y.
    is_prose = len(names) >= width if comment else delimiter == " " and len(names) > width + 1
    return names if names_both_axes(names) and not is_prose else []
