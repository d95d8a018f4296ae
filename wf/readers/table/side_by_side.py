"""A pair of columns an outline, under a row of their names, as WebPlotDigitizer exports them."""

from dataclasses import replace

from wf.errors import InputError
from wf.readers.objects import Object, Reading
from wf.readers.table.columns import aligned_names, read_columns
from wf.readers.table.grouping import objects_of
from wf.readers.table.layout import DELIMITERS, Layout, first_row, head_of, split
from wf.readers.table.names import names_both_axes
from wf.readers.table.rows import Rows, split_rows


def read(lines: list[str], reading: Reading) -> list[Object] | None:
    """None, unless a header repeats the same names for x and y."""
    for index, line in enumerate(head_of(lines)):
        for delimiter in DELIMITERS:
            names = split(line, delimiter)
            if pairs := _pairs(names):
                layout = Layout(delimiter, names, first_row(lines, index, delimiter))
                titles = _titles(lines[:index], delimiter, pairs)
                return _objects(split_rows(lines, layout), layout, pairs, titles, reading)
    return None


def _pairs(names: list[str]) -> list[list[int]]:
    """The columns of each outline. Those without a name are spacers, or count the rows."""
    named = [column for column, name in enumerate(names) if name]
    # pandas tells repeated names apart as X, X.1 and X.2.
    stems = [names[column].removesuffix(f".{place // 2}") for place, column in enumerate(named)]
    if len(stems) < 4 or stems != stems[:2] * (len(stems) // 2) or not names_both_axes(stems[:2]):
        return []
    return [named[first : first + 2] for first in range(0, len(named), 2)]


def _titles(above: list[str], delimiter: str, pairs: list[list[int]]) -> list[str]:
    """What stands over each pair in the nearest row above, or else the pair's number."""
    rows = (split(line, delimiter) for line in reversed(above))
    cells = next(filter(None, rows), [])
    titles = [next(filter(None, cells[first : last + 1]), "") for first, last in pairs]
    if delimiter == " " or not any(titles[1:]):  # then it is the title of the whole table
        titles = [""] * len(pairs)
    return [title or str(number) for number, title in enumerate(titles, 1)]


def _objects(
    rows: Rows, layout: Layout, pairs: list[list[int]], titles: list[str], reading: Reading
) -> list[Object]:
    offset = len(aligned_names(rows, layout)) - len(layout.names)
    objects, faults = [], []
    for pair, title in zip(pairs, titles, strict=True):
        cells = rows.cells[:, offset:][:, pair]
        filled = (cells != "").any(axis=1)
        if not filled.any():
            continue
        names = [layout.names[column] for column in pair]
        own_rows = Rows(cells[filled], rows.lines[filled])
        columns = read_columns(own_rows, layout._replace(names=names), reading)
        try:
            (whole,) = objects_of(columns, [], reading)
        except InputError as error:
            faults.append(f"{title}: {error}")
        else:
            objects.append(replace(whole, name=title, named=True))
    if not objects:
        raise InputError(faults[0] if faults else "there is a header, but no points follow it")
    reading.left_out(faults)
    return objects
