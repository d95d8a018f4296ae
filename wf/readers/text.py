"""Bytes to text, whatever saved them, and text to the names of files."""

import codecs
import os
import re
import sys
from pathlib import Path

from wf.errors import InputError
from wf.readers.objects import Object, Reading, listed

# UTF-32's little-endian mark begins with UTF-16's, so it comes first.
_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
    (codecs.BOM_UTF8, "utf-8-sig"),
)

# Multi-byte code pages, each with the script that a text must keep to if it is to pass for one.
_CODE_PAGES = {
    "Shift-JIS": ("cp932", "\u3000-\u30ff\u4e00-\u9fff\uff01-\uff5e"),
    "EUC-KR": ("euc_kr", "\uac00-\ud7a3"),
    "GBK": ("gb2312", "\u3000-\u303f\u4e00-\u9fff\uff01-\uff5e"),
    "EUC-JP": ("euc_jp", "\u3000-\u30ff\u4e00-\u9fff\uff01-\uff5e"),
    "Big5": ("big5", "\u3000-\u303f\u4e00-\u9fff\uff01-\uff5e"),
}


def decode(data: bytes, source: str, errors: str = "strict") -> str:
    """The text with "\\n" for every line end, and no byte-order mark.

    What is neither UTF-8 nor UTF-16 or -32 is read as Windows-1252. Every legacy code page
    spells numbers alike, so only an accented word can come out wrong.
    """
    encoding = _evident_encoding(data)
    try:
        text = data.decode(encoding or "utf-8", errors)
    except UnicodeDecodeError as error:
        if encoding:
            raise InputError(
                f"{source}: byte {error.start} is not valid {error.encoding.upper()}; "
                "save the file again as UTF-8"
            ) from None
        text = data.decode("cp1252", errors="replace")
    # DOS ends a file with Ctrl-Z, and some loggers pad one with NUL.
    text = text.rstrip("\x1a\0")
    if "\0" in text:
        raise InputError(f"{source}: this is not a text file; save it as plain text in UTF-8")
    return (
        text.replace("\ufeff", "").replace("\r\r\n", "\n").replace("\r\n", "\n").replace("\r", "\n")
    )


def in_a_code_page(data: bytes) -> bool:
    return not _evident_encoding(data) and data.decode(errors="replace").encode() != data


def warn_of_guessed_names(objects: list[Object], reading: Reading) -> None:
    """For a file in a code page: its numbers are certain, but its words are only if in ASCII."""
    texts = (
        str(text)
        for each in objects
        for text in (each.name, *each.properties, *each.properties.values())
    )
    if doubtful := list(dict.fromkeys(repr(text[:40]) for text in texts if not text.isascii())):
        reading.warn(
            "the encoding is not UTF-8 and was guessed to be Windows-1252, which gives "
            f"{listed(doubtful, most=3)}; if that is wrong, save the file again as UTF-8"
        )


def likely_code_pages(data: bytes) -> list[str]:
    """The multi-byte code pages in which the bytes make sense. A short text may fit several."""
    # An accent of Windows-1252 and the letter after it can be one character in these, too.
    if not re.search(rb"[\x80-\xff].?[\x80-\xff]|[\x80-\xff][\\\[{|@^`]", data):
        return []
    return [
        name
        for name, (codec, script) in _CODE_PAGES.items()
        if not re.search(f"[^\0-\x7f{script}]", data.decode(codec, errors="replace"))
    ]


def as_file_name(path: Path) -> Path:
    """The path as the system can take it: in UTF-8, if the locale cannot spell it."""
    try:
        os.fsencode(path)
    except UnicodeEncodeError:
        spelled = str(path).encode(errors="surrogateescape")
        return Path(spelled.decode(sys.getfilesystemencoding(), errors="surrogateescape"))
    return path


def name_as_text(name: str) -> str:
    """A file's name, with the bytes that the locale could not decode read as UTF-8."""
    return name.encode(errors="surrogateescape").decode(errors="replace")


def _evident_encoding(data: bytes) -> str | None:
    for mark, encoding in _MARKS:
        if data.startswith(mark):
            return encoding
    # Without a mark, UTF-16 shows in the zero byte of each ASCII character.
    head = data[:4096]
    even, odd = head[::2].count(0), head[1::2].count(0)
    if max(even, odd) > len(head) / 4 and min(even, odd) < len(head) / 40:
        return "utf-16-be" if even > odd else "utf-16-le"
    return None
