import numpy as np
from numpy.typing import NDArray

def project(u: NDArray[np.float64], points: NDArray[np.float64]) -> None: ...
