"""What the SVG reader passes to the writer, and the marks by which it knows the writer's files.

With `Reading.paints`, an object's `members` hold its `Paint` as "paint" and a `Sheet` as "sheet".
"""

import re
from typing import NamedTuple

from wf.text import printable

Attributes = dict[str, str]

MARKER = "data-wf"  # on the <svg>; it says where y counts from, as in a "drawing", "image" or "map"
UPRIGHT = "scale(1,-1)"  # of the one group round all of a map

_SHORT_ESCAPES = {"n": "\n", "r": "\r", "t": "\t", "\\": "\\"}


class Layer(NamedTuple):
    """A translucent element: its shapes are painted over each other first, and then faded."""

    number: int  # its own, even among clones
    opacity: float


class Paint(NamedTuple):
    region: Attributes
    lines: Attributes
    layers: tuple[Layer, ...] = ()


class Sheet(NamedTuple):
    """What lies under the objects."""

    attributes: Attributes  # of the <svg>, but for its width and height
    backdrops: list[Paint]  # rectangles, with their places among their attributes


def as_id(name: str) -> str:
    """XML cannot hold every character, and a byte-order mark is dropped on reading."""
    text = printable(name.replace("\\", "\\\\"))
    return re.sub("[\ufeff\ufffe\uffff]", lambda found: rf"\u{ord(found[0]):04x}", text)


def as_name(text: str) -> str:
    """The inverse of `as_id`."""

    def character(escape: re.Match[str]) -> str:
        return _SHORT_ESCAPES.get(escape[1]) or chr(int(escape[1][1:], 16))

    return re.sub(r"\\([nrt\\]|u[0-9a-f]{4})", character, text)
