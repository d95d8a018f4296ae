"""Solving about the origin, so that map coordinates cost no digits."""

from collections.abc import Sequence

import numpy as np

from wf.geometry.arrays import Floats
from wf.geometry.outline import Outline


def centred(outlines: Sequence[Outline]) -> tuple[list[Outline], Floats]:
    """Each outline about the middle of its own bounding box, and those middles."""
    origins = np.array([(o.points.min(axis=0) + o.points.max(axis=0)) / 2 for o in outlines])
    return [_moved(o, -origin) for o, origin in zip(outlines, origins, strict=True)], origins


def _moved(outline: Outline, offset: Floats) -> Outline:
    return outline.mapped(lambda points: points + offset)
