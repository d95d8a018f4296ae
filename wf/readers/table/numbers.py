"""Cells to numbers: decimal points or commas, grouped thousands, and Fortran's 1.0D+00."""

import re
from contextlib import suppress

import numpy as np
from numpy.typing import NDArray

from wf.errors import InputError
from wf.geometry.arrays import Floats

_EXPONENT = r"(?:[eEdD][+-]?[0-9]+)?"
_SPELLINGS = {  # by decimal mark; the other mark, a space or an apostrophe may group thousands
    mark: re.compile(
        rf"[+-]?(?:(?:[0-9]+|[1-9][0-9]{{0,2}}(?:[{other} '’][0-9]{{3}})+)(?:[{mark}][0-9]*)?"
        rf"|[{mark}][0-9]+){_EXPONENT}(?<!,)"
    )
    for mark, other in (".,", ",.")
}
_PLAIN = {
    ".": str.maketrans("dD", "ee", ", '’"),
    ",": str.maketrans("dD,", "ee.", ". '’"),
}
# What word processors and web pages put for a minus sign and a space.
_TYPOGRAPHY = {"−": "-", "–": "-", "\xa0": " ", "\u202f": " ", "\u2009": " ", "\u200b": ""}
SIGNS = "".join(_TYPOGRAPHY)


def plain_signs(text: str) -> str:
    for sign, plain in _TYPOGRAPHY.items():
        text = text.replace(sign, plain)
    return text


def plain_if_number(cell: str) -> str:
    """A name keeps its signs, which may be all that tells it from another."""
    if cell.isascii():
        return cell
    plain = plain_signs(cell).strip()
    return plain if is_number(plain) else cell.strip().strip("\u200b")


def is_number(cell: str) -> bool:
    return any(spelling.fullmatch(cell) for spelling in _SPELLINGS.values())


def to_numbers(cells: NDArray, lines: NDArray[np.int64], delimiter: str) -> Floats:
    """The values of a 2-D array of cells, all read with one decimal mark."""
    if not points_may_group(cells, delimiter):
        with suppress(ValueError), np.errstate(over="ignore"):
            values = cells.astype(np.float64)
            if np.isfinite(values).all() and not np.strings.count(cells, "_").any():
                return values
    flat: list[str] = cells.ravel().tolist()
    plain = _PLAIN[_decimal_mark(flat, np.repeat(lines, cells.shape[1]), delimiter)]
    spelled = "\n".join(flat).translate(plain).split("\n")
    return np.fromiter(map(float, spelled), np.float64, len(flat)).reshape(cells.shape)


def points_may_group(cells: NDArray, delimiter: str) -> bool:
    """Spreadsheets that write 1234 as 1.234 part their cells by semicolons or tabs."""
    if delimiter not in ";\t":
        return False
    pointed = cells[np.strings.find(cells, ".") >= 0][:100].tolist()
    return bool(pointed) and all(map(_SPELLINGS[","].fullmatch, pointed))


def _decimal_mark(cells: list[str], lines: NDArray[np.int64], delimiter: str) -> str:
    misfit = {
        mark: next((i for i, cell in enumerate(cells) if not spelling.fullmatch(cell)), None)
        for mark, spelling in _SPELLINGS.items()
    }
    point, comma = misfit["."], misfit[","]
    if point is not None and comma is not None:
        first, last = sorted((point, comma))
        if not is_number(cells[last]):
            found = (
                f"{cells[last][:40]!r} is not a finite number"
                if cells[last]
                else "x or y is missing"
            )
            raise InputError(f"line {lines[last]}: {found}; correct the row, or put # before it")
        raise InputError(
            f"line {lines[last]} has {cells[last]} and line {lines[first]} has {cells[first]}; "
            "use one decimal mark throughout"
        )
    if point is not None or comma is not None:
        return "." if point is None else ","

    # Every mark is followed by three digits, so either reading fits.
    commas = [i for i, cell in enumerate(cells) if "," in cell]
    points = [i for i, cell in enumerate(cells) if "." in cell]
    if delimiter == ";" and commas and not points:
        return ","
    if not commas and len(points) in (0, len(cells)):
        return "."
    doubtful = (commas or points)[0]
    raise InputError(
        f"line {lines[doubtful]}: the mark in {cells[doubtful]} may be a decimal mark or may group "
        "thousands; save the numbers with a decimal point, ungrouped and parted by commas"
    )
