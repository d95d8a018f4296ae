import numpy as np
from numpy.typing import NDArray

def measure(
    points: NDArray[np.float64],
) -> tuple[NDArray[np.float64], float, float, float, int]: ...
