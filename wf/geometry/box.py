"""The extent of a set of curves."""

from collections.abc import Sequence

import numpy as np

from wf._ext.extremes import bounds
from wf.geometry.grid import Domain
from wf.geometry.outline import Outline


def bounding_box(outlines: Sequence[Outline]) -> Domain:
    if len(outlines) == 1:
        return bounds(outlines[0].points)
    return bounds(np.concatenate([outline.points for outline in outlines]))


def extent(outlines: Sequence[Outline]) -> float:
    """The longer side of the bounding box: the size of which `accuracy` is a fraction."""
    return max(high - low for low, high in bounding_box(outlines))
