import numpy as np
from numpy.typing import NDArray

from wf.geometry.arrays import Floats, Points

def gaps(
    points: Points, following: NDArray[np.intp], reach: float
) -> tuple[Floats, NDArray[np.intp]]: ...
