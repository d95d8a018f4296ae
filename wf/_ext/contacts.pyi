from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray

class Contacts:
    gap: float
    walls: int
    def __init__(
        self,
        walls: Sequence[NDArray[np.float64]],
        closed: Sequence[bool],
        gap: float,
        curves: int,
        nodes: int,
    ) -> None: ...
    def lay(
        self,
        curves: Sequence[NDArray[np.float64]],
        closed: Sequence[bool],
        extents: Sequence[float],
        groups: Sequence[int] | None = None,
    ) -> None: ...
    def start_from(
        self,
        outlines: Sequence[NDArray[np.float64]],
        closed: Sequence[bool],
        places: Sequence[NDArray[np.float64]] | None = None,
    ) -> None: ...
    def closer_than(self, limit: float) -> dict[tuple[int, int], tuple[float, float, float]]: ...
    def within(self, margins: NDArray[np.float64], most: int = -1) -> list[tuple[int, int]]: ...
