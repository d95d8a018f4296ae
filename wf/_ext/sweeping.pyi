import numpy as np
from numpy.typing import NDArray

def sweep(distance: NDArray[np.float64]) -> None: ...
