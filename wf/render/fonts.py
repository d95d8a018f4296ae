"""Fonts for users' text: DejaVu Sans, which matplotlib ships, or any with a letter it lacks."""

import contextlib
import functools
import unicodedata
from bisect import bisect_left
from collections.abc import Callable

import matplotlib
from matplotlib.font_manager import FontProperties, findfont, fontManager, get_font

_STANDARD = "DejaVu Sans"
_LONGEST_TITLE = 400  # characters: more than fit on any picture


def printable(text: str) -> str:
    """One line, with U+FFFD for each character that no installed font can draw."""
    line = " ".join(unicodedata.normalize("NFC", text).split())[:_LONGEST_TITLE]
    kept = [c for c in line if not unicodedata.category(c).startswith("C")]
    return "".join(c if family_for(c) else "\ufffd" for c in kept)


def properties(text: str, size: float, bold: bool = False) -> FontProperties:
    """With the families that `printable` text needs. It is bold only if the standard one has it."""
    others = sorted({family_for(c) or _STANDARD for c in set(text)} - {_STANDARD})
    weight = "bold" if bold and all(_has(_standard("bold"), c) for c in text) else "normal"
    file = None if others else _standard(weight)  # spares a search for each size
    return FontProperties(family=[_STANDARD, *others], weight=weight, size=size, fname=file)


@functools.cache
def family_for(character: str) -> str | None:
    """The standard family if it has the character, or else an upright one, regular if possible."""
    if _has(_standard("normal"), character):
        return _STANDARD
    # matplotlib's other fonts are for formulas, or draw a box for every character.
    bundled = matplotlib.get_data_path()
    for font in sorted(fontManager.ttflist, key=lambda font: (font.weight != 400, font.fname)):
        usable = font.style == "normal" and not font.fname.startswith(bundled)
        if usable and _has(font.fname, character):
            return font.name
    return None


def shortened(text: str, fits: Callable[[str], bool]) -> str:
    """The text, or as much of it as fits before an ellipsis."""
    if fits(text):
        return text
    count = bisect_left(range(1, len(text)), True, key=lambda n: not fits(text[:n] + "…"))
    return text[:count].rstrip() + "…"


@functools.cache
def _standard(weight: str) -> str:
    return findfont(FontProperties(family=[_STANDARD], weight=weight))


def _has(file: str, character: str) -> bool:
    with contextlib.suppress(OSError, RuntimeError):  # a damaged font
        font = get_font(file)
        return font.scalable and font.get_char_index(ord(character)) != 0
    return False
