"""Smooth objects to files, a module a format."""

from collections.abc import Callable
from typing import BinaryIO

from wf.smoothing.writers import geojson, roi, svg, table
from wf.smoothing.writers.contents import Contents

WRITERS: dict[str, Callable[[BinaryIO, Contents], None]] = {
    "csv": table.write,
    "geojson": geojson.write,
    "svg": svg.write,
    "zip": roi.write,
}
