import numpy as np
from numpy.typing import NDArray

_Floats = NDArray[np.float64]

LANE_COUNT: int

def solve(bands: _Floats, mass: float, rates: _Floats, sides: _Floats) -> _Floats: ...
