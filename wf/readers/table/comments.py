"""Rows that are skipped for the way they start, though that may be the start of a name."""

from collections import Counter

from wf.readers.objects import Reading, listed
from wf.readers.table.layout import Layout, holds_point, split
from wf.readers.table.lines import COMMENT

_MARKS = "#%!/> "


def marked_lines(lines: list[str]) -> list[str]:
    """The comments, and GMT's headers."""
    return [
        line
        for line in lines
        if not line[:1].isdigit() and (line.startswith(">") or COMMENT.match(line))
    ]


def warn_of_skipped_names(
    marked: list[str], lines: list[str], layout: Layout, reading: Reading
) -> None:
    """Several rows that start with the same #7 may be an object of that name."""
    delimiter = layout.delimiter
    width = len(split(lines[layout.start], delimiter))
    rows = (split(line, delimiter) for line in marked)
    counts = Counter(row[0] for row in rows if len(row) == width and holds_point(row[1:]))
    names = [name for name, count in counts.items() if count > 1]
    if delimiter == " ":  # then a mark that stands alone is no cell
        names = [name for name in names if name.strip(_MARKS)]
    if not names:
        return
    # Points that were commented out of an object leave its other rows behind.
    kept = {line.partition(delimiter)[0].strip(' "') for line in lines} - {""}
    if names := [name for name in names if name.lstrip(_MARKS) not in kept]:
        reading.warn(
            f"the rows that start with {listed([repr(name) for name in names])} are skipped as "
            "comments; if that is a name, put it in double quotes"
        )
