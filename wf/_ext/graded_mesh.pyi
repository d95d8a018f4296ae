import numpy as np
from numpy.typing import NDArray

_Floats = NDArray[np.float64]

def refitted(
    points: _Floats,
    parameters: _Floats,
    period: float,
    resolution: float,
    fewest: int,
    tolerance: float,
) -> tuple[_Floats, float, float] | None: ...
def blurred(values: _Floats, period: float) -> _Floats: ...
