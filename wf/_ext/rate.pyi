import numpy as np
from numpy.typing import NDArray

class Operator:
    rows: int
    columns: int
    threads: int
    h: float
    epsilon: float
    def __init__(
        self, rows: int, columns: int, h: float, epsilon: float, threads: int | None = None
    ) -> None: ...
    def rate(self, u: NDArray[np.float64], out: NDArray[np.float64]) -> None: ...

def extrapolate(u: NDArray[np.float64]) -> None: ...
