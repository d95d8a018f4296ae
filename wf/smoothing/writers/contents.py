"""What a writer is given."""

from collections.abc import Callable, Sequence
from typing import NamedTuple

import orjson

from wf.readers.objects import Container, Object, Unread
from wf.smoothing.objects import Smooth


class Contents(NamedTuple):
    objects: Sequence[tuple[Object, Smooth]]  # each as it was read, and as it is now
    unread: Sequence[Unread]  # the features that gave no curve
    container: Container
    crs: str | None  # that of the coordinates
    warn: Callable[[str], None]


def counts_down(given: Object) -> bool:
    """Whether y counts down the page in the file's own coordinates."""
    return given.axes.pixels or given.axes.y_scale < 0


def as_json(value: object) -> bytes:
    """Arrays too. A float gets the fewest digits that read back the same."""
    return orjson.dumps(value, option=orjson.OPT_SERIALIZE_NUMPY)
