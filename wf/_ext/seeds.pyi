import numpy as np
from numpy.typing import NDArray

def nearest_edges(
    edges: NDArray[np.float64],
    reach: float,
    nearest: NDArray[np.intc],
    square: NDArray[np.float64],
) -> None: ...
def polish(
    u: NDArray[np.float64],
    edges: NDArray[np.float64],
    nearest: NDArray[np.intc],
    square: NDArray[np.float64],
) -> None: ...
def enclosed(edges: NDArray[np.float64], rows: int, columns: int) -> NDArray[np.bool_]: ...
