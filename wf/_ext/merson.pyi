import numpy as np
from numpy.typing import NDArray

from wf._ext.rate import Operator

class Merson:
    def __init__(self, operator: Operator) -> None: ...
    def step(self, u: NDArray[np.float64], tau: float, out: NDArray[np.float64]) -> float: ...
