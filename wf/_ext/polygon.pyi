import numpy as np
from numpy.typing import NDArray

from wf.geometry.curve import Ends

def measure(
    points: NDArray[np.float64], ends: Ends | None = None
) -> tuple[NDArray[np.float64], float, float, float, float]: ...
