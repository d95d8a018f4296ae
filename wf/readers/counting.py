"""Counting what a text holds without parsing it, so that too much is refused in little memory.

Each count keeps only the bytes that matter to it. That drops the zero bytes of UTF-16 and -32 too.
"""

import re
from collections.abc import Iterable, Iterator
from pathlib import Path

_CHUNK = 1 << 22
_DIGITS = b"0123456789"
_ALL = bytes(range(256))
_SPACED_DIGITS = bytes(ord("0") if byte in _DIGITS else ord(" ") for byte in _ALL)
_PATH_DIGITS = bytes(ord("h") if byte in b"HVhv" else _SPACED_DIGITS[byte] for byte in _ALL)
_PATH_DATA = re.compile(rb"""\s(?:d|points)\s*=\s*(["'])""")


def json_positions(path: Path) -> int:
    """The lists that start with a number, and the keys named x."""
    table = bytes.maketrans(_DIGITS + b"-", b"0" * 11)
    return _count(chunks_of(path), table, b" \t\r\n\0", b"[0", b'"x":0')


def rows_with_digits(chunks: Iterable[bytes]) -> int:
    """The lines that have a digit before any mark of a comment."""
    table = bytes.maketrans(_DIGITS + b"\r", b"0" * 10 + b"\n")
    return _count(chunks, table, _ALL.translate(None, _DIGITS + b"\r\n#%!>"), b"\n0", start=b"\n")


def lines(path: Path) -> int:
    counts = [(chunk.count(b"\n"), chunk.count(b"\r")) for chunk in chunks_of(path)]
    return max(sum(n for n, _ in counts), sum(r for _, r in counts))


def numbers(path: Path) -> int:
    """The runs of digits, each with its decimal point and exponent."""
    return _count(chunks_of(path), _SPACED_DIGITS, b".eEdD+-\0", b" 0", start=b" ")


def wkt_points(path: Path) -> int:
    """The numbers that follow a bracket or a comma."""
    table = bytes.maketrans(_DIGITS + b"(", b"0" * 10 + b",")
    return _count(chunks_of(path), table, b" \t.+-\0", b",0")


def svg_numbers(path: Path) -> int:
    """The coordinates in all of a drawing's paths and polygons."""
    return path_numbers(_path_data(chunks_of(path)))


def path_numbers(data: Iterable[bytes]) -> int:
    """H and V each stand for a second coordinate."""
    return _count(data, _PATH_DIGITS, b".", b" 0", b"h0", b"h", start=b" ")


def _path_data(chunks: Iterable[bytes]) -> Iterator[bytes]:
    """The values of `d` and `points`; but for one whose name is split between two chunks."""
    quote = b""
    for chunk in chunks:
        chunk, at = chunk.replace(b"\0", b""), 0
        while quote or (opening := _PATH_DATA.search(chunk, at)):
            if not quote and opening:
                quote, at = opening[1], opening.end()
            end = chunk.find(quote, at)
            yield chunk[at:] if end < 0 else chunk[at:end] + b" "
            if end < 0:
                break
            quote, at = b"", end


def chunks_of(path: Path) -> Iterator[bytes]:
    with path.open("rb") as file:
        while chunk := file.read(_CHUNK):
            yield chunk


def _count(
    chunks: Iterable[bytes], table: bytes, dropped: bytes, *patterns: bytes, start: bytes = b""
) -> int:
    count, tail = 0, start
    for chunk in chunks:
        kept = tail + chunk.translate(table, dropped)
        count += sum(kept.count(pattern) - tail.count(pattern) for pattern in patterns)
        tail = kept[-max(map(len, patterns)) :]
    return count
