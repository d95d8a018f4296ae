import numpy as np
from numpy.typing import NDArray

_Floats = NDArray[np.float64]

def farthest(
    points: _Floats,
    nodes: _Floats,
    curvature: _Floats,
    following: NDArray[np.intp],
    preceding: NDArray[np.intp],
    negligible: float,
) -> float: ...
def bounds(points: _Floats) -> tuple[tuple[float, float], tuple[float, float]]: ...
