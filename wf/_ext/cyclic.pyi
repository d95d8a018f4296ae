import numpy as np
from numpy.typing import NDArray

def solve(bands: NDArray[np.float64], sides: NDArray[np.float64]) -> NDArray[np.float64]: ...
