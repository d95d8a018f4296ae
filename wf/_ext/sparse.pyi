from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray

def solve(
    entries: Sequence[tuple[int, int, float]],
    side: NDArray[np.float64],
    borders: Sequence[tuple[int, int, int]] = (),
    updates: Sequence[tuple[int, int, float, float, float]] = (),
) -> tuple[NDArray[np.float64], int]: ...
