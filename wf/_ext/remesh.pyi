import numpy as np
from numpy.typing import NDArray

def edge_weights(points: NDArray[np.float64]) -> NDArray[np.float64]: ...
def resampled(
    points: NDArray[np.float64], weights: NDArray[np.float64], count: int
) -> NDArray[np.float64]: ...
