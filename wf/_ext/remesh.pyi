import numpy as np
from numpy.typing import NDArray

from wf.geometry.curve import Ends

def edge_weights(points: NDArray[np.float64], ends: Ends | None = None) -> NDArray[np.float64]: ...
def resampled(
    points: NDArray[np.float64], weights: NDArray[np.float64], count: int, ends: Ends | None = None
) -> NDArray[np.float64]: ...
