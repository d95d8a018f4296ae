"""All that the command line prints: messages to stderr, and results to stdout.

No control character gets through, and printing does not fail because its reader has left.
"""

import errno
import os
import sys
from collections.abc import Iterable, Sequence
from contextlib import suppress
from typing import TextIO

from wf.text import printable

_COLOURS = {"error": "1;31", "warning": "33"}


def animated() -> bool:
    return sys.stderr.isatty() and os.environ.get("TERM") != "dumb"


def say(message: str, label: str = "note") -> None:
    prefix = f"{label}:"
    if label in _COLOURS and animated() and not os.environ.get("NO_COLOR"):
        prefix = f"\x1b[{_COLOURS[label]}m{prefix}\x1b[0m"
    try:
        print(prefix, printable(message), file=sys.stderr, flush=True)
    except OSError:
        discard(sys.stderr)


def show_lines(lines: Iterable[str]) -> None:
    """Print a result. If its reader has left, the command still ends with its own status."""
    text = "\n".join(map(printable, lines))
    try:
        print(text, flush=True)
    except OSError as error:
        # A terminal that has hung up gives EIO, and a closed pipe on Windows EINVAL.
        hung_up = error.errno == errno.EIO and not os.path.isfile(sys.stdout.fileno())
        if not hung_up and error.errno not in (errno.EPIPE, errno.EINVAL):
            raise
        discard(sys.stdout)


def show(document: str) -> None:
    """Print text that has line breaks of its own, such as TOML."""
    show_lines(document.split("\n"))


def show_json(value: object) -> None:
    import json

    show(json.dumps(value, indent=2))


def aligned(rows: Sequence[Sequence[str]]) -> list[str]:
    """Columns that never wrap, so that a table can be pasted or piped."""
    widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
    return ["  ".join(["", *map(str.rjust, row, widths)]).rstrip() for row in rows]


def discard(stream: TextIO) -> None:
    """Python flushes a stream once more as it ends, and must not fail again."""
    with suppress(OSError):
        os.dup2(os.open(os.devnull, os.O_WRONLY), stream.fileno())
