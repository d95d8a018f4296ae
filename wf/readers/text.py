"""Bytes to text, whatever saved them."""

import codecs

from wf.errors import InputError

# UTF-32's little-endian mark begins with UTF-16's, so it comes first.
_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
    (codecs.BOM_UTF8, "utf-8-sig"),
)


def decode(data: bytes, source: str) -> str:
    """The text with "\\n" for every line end, and no byte-order mark.

    What is neither UTF-8 nor UTF-16 or -32 is read as Windows-1252. Every legacy code page
    spells numbers alike, so only an accented word can come out wrong.
    """
    encoding = _evident_encoding(data)
    try:
        text = data.decode(encoding or "utf-8")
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
