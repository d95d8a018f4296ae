import numpy as np
from numpy.typing import NDArray

class Assembler:
    indices: NDArray[np.intc]
    indptr: NDArray[np.intc]
    def __init__(self, rows: int, columns: int, h: float, epsilon: float) -> None: ...
    def fill(self, u: NDArray[np.float64], tau: float, data: NDArray[np.float64]) -> None: ...
