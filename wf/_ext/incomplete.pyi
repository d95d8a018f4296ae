import numpy as np
from numpy.typing import NDArray

class WindowedLU:
    def __init__(
        self,
        data: NDArray[np.float64],
        indices: NDArray[np.intc],
        indptr: NDArray[np.intc],
        columns: int,
        reach: int,
    ) -> None: ...
    def solve(self, right: NDArray[np.float64]) -> NDArray[np.float64]: ...
