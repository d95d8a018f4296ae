"""Fonts for users' text: DejaVu Sans, which matplotlib ships, or any with a letter it lacks."""

import functools
import importlib.util
import unicodedata
from collections.abc import Callable
from pathlib import Path

from PIL import ImageFont

_NO_CHARACTER = "\uffff"
_LONGEST_TITLE = 400  # characters: more than fit on any picture


@functools.cache
def standard(bold: bool = False) -> Path:
    spec = importlib.util.find_spec("matplotlib")  # found, not imported
    assert spec is not None
    name = "DejaVuSans-Bold.ttf" if bold else "DejaVuSans.ttf"
    return Path(str(spec.origin)).parent / "mpl-data" / "fonts" / "ttf" / name


@functools.lru_cache(maxsize=64)
def load(file: Path, size: float) -> ImageFont.FreeTypeFont:
    return ImageFont.truetype(file, size)


def printable(text: str) -> str:
    """One line, with U+FFFD for each character that no installed font can draw."""
    line = " ".join(unicodedata.normalize("NFC", text).split())[:_LONGEST_TITLE]
    kept = [c for c in line if not unicodedata.category(c).startswith("C")]
    return "".join(c if font_for(c) else "\ufffd" for c in kept)


@functools.cache
def font_for(character: str, bold: bool = False) -> Path | None:
    if character.isascii():
        return standard(bold)
    for file in (standard(bold), standard()):
        if _draws(file, character):
            return file
    return next((file for file in _installed() if _draws(file, character)), None)


def shortened(text: str, fits: Callable[[str], bool]) -> str:
    """The text, or as much of it as fits before an ellipsis."""
    if fits(text):
        return text
    low, high = 0, len(text)
    while high - low > 1:
        middle = (low + high) // 2
        low, high = (middle, high) if fits(text[:middle] + "…") else (low, middle)
    return text[:low].rstrip() + "…"


def _draws(file: Path, character: str) -> bool:
    try:
        font = load(file, 16)
        drawn, missing = (bytes(font.getmask(c)) for c in (character, _NO_CHARACTER))
    except OSError:  # damaged, or a bitmap font without this size
        return False
    return any(drawn) and drawn != missing


@functools.cache
def _installed() -> list[Path]:
    """The system's upright fonts, those of regular weight first."""
    from matplotlib.font_manager import fontManager

    bundled = standard().parent
    fonts = sorted(fontManager.ttflist, key=lambda font: (font.weight != 400, font.fname))
    files = (Path(font.fname) for font in fonts if font.style == "normal")
    return [file for file in dict.fromkeys(files) if file.parent != bundled]
