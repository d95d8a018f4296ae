from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray

def near_edges(
    curves: Sequence[NDArray[np.float64]],
    reach: float,
    closed: Sequence[bool] | None = None,
    most: int | None = None,
) -> tuple[NDArray[np.intp], NDArray[np.float64]]: ...
