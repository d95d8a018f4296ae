"""The extent of a set of curves."""

from collections.abc import Sequence

import numpy as np

from wf.geometry.grid import Domain
from wf.geometry.outline import Outline


def bounding_box(outlines: Sequence[Outline]) -> Domain:
    x, y = (np.concatenate([outline.points[:, axis] for outline in outlines]) for axis in (0, 1))
    return (float(x.min()), float(x.max())), (float(y.min()), float(y.max()))


def extent(outlines: Sequence[Outline]) -> float:
    """The longer side of the bounding box: the size of which `accuracy` is a fraction."""
    return max(high - low for low, high in bounding_box(outlines))
