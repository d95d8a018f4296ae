"""Messages go to stderr, and results to stdout. Neither fails because its reader has left."""

import os
import re
import sys
from contextlib import suppress

_COLOURS = {"error": "1;31", "warning": "33"}


def animated() -> bool:
    return sys.stderr.isatty() and os.environ.get("TERM") != "dumb"


def say(message: str, label: str = "note") -> None:
    prefix = f"{label}:"
    if label in _COLOURS and animated() and not os.environ.get("NO_COLOR"):
        prefix = f"\x1b[{_COLOURS[label]}m{prefix}\x1b[0m"
    with suppress(OSError):
        print(prefix, printable(message), file=sys.stderr, flush=True)


def show(text: str) -> None:
    """Print a result. If the pipe is closed, the command still ends with its own status."""
    try:
        print(text, flush=True)
    except BrokenPipeError:
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())


def show_json(value: object) -> None:
    import json

    show(json.dumps(value, indent=2))


def printable(text: str) -> str:
    """A user's text, less the control characters that a terminal would obey."""
    return re.sub(r"[\x00-\x1f\x7f-\x9f]", " ", text)
