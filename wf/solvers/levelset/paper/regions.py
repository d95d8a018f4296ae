"""How the connected regions of either sign changed from one field to the next."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray
from scipy import ndimage

Mask = NDArray[np.bool_]

# Nodes that touch by a corner count as joined outside and apart inside, so that the regions
# nest as closed curves do.
_NEIGHBOURS = {True: None, False: np.ones((3, 3), dtype=bool)}


class Change(NamedTuple):
    kinds: list[str]  # of "merge", "split" and "vanish"
    spurious: Mask  # regions born from nothing, which no flow of curves can make


def compare(before: Mask, after: Mask) -> Change:
    """The changes between two masks of the nodes inside."""
    spurious = np.zeros_like(after)
    if np.array_equal(before, after):
        return Change([], spurious)
    kinds = set()
    for sign, neighbours in _NEIGHBOURS.items():
        (old, olds), (new, news) = (ndimage.label(m == sign, neighbours) for m in (before, after))
        shared = (old > 0) & (new > 0)
        links = np.unique(old[shared].astype(np.int64) * (news + 1) + new[shared])
        parents, children = map(np.unique, np.divmod(links, news + 1))
        if len(children) < news:
            spurious |= (new > 0) & ~np.isin(new, children)
        if len(parents) < olds:
            kinds.add("vanish")
        # The inside splits where two outer regions join, and merges where one is cut in two.
        if len(links) > len(children):
            kinds.add("merge" if sign else "split")
        if len(links) > len(parents):
            kinds.add("split" if sign else "merge")
    return Change(sorted(kinds), spurious)
