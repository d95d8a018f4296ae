import numpy as np
from numpy.typing import NDArray

class AngleStepper:
    def __init__(self, flow: object, nodes: int, turning: int) -> None: ...
    def doubled_step(
        self, state: NDArray[np.complex128], tau: float
    ) -> tuple[NDArray[np.complex128], NDArray[np.complex128]]: ...
