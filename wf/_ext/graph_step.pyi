import numpy as np
from numpy.typing import NDArray

class GraphStepper:
    def __init__(self, flow: object, order: int) -> None: ...
    def stepped(
        self, points: NDArray[np.float64], tau: float
    ) -> tuple[NDArray[np.float64], float]: ...
