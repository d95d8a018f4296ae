"""GMT's tables, in which a line that starts with > heads each segment."""

import re
from typing import NamedTuple

from wf.readers.table.numbers import plain_signs

_LABEL = re.compile(r'[-−–]L(?:"([^"]*)"|(\S+))')
_OPTION = re.compile(r'(?<!\S)[-−–][A-Za-z](?:"[^"]*"|\S)*')


class Segment(NamedTuple):
    line: int  # of its header, from 1
    name: str
    is_hole: bool  # in the segment before


def take_segment_headers(lines: list[str]) -> list[Segment]:
    """The headers, each of which is blanked in `lines`."""
    segments = []
    for index in [i for i, line in enumerate(lines) if line.lstrip().startswith(">")]:
        header, lines[index] = lines[index].lstrip()[1:], ""
        label = _LABEL.search(header)
        name = (label[1] or label[2] or "") if label else _OPTION.sub("", header).strip()
        # OGR marks a hole in a comment below the header.
        below = plain_signs("".join(lines[index + 1 : index + 2]))
        is_hole = "-Ph" in plain_signs(header).split() or below.strip() == "# @H"
        segments.append(Segment(index + 1, name, is_hole))
    return segments
