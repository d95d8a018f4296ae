import numpy as np
from numpy.typing import NDArray

from wf._ext.graph_step import GraphStepper

_Floats = NDArray[np.float64]

class SmoothDescent:
    n: int
    moves: bool
    points: _Floats
    curvature: _Floats
    measures: tuple[float, float, float, int]
    size: float
    unresolved: bool
    rigid: bool
    def __init__(
        self,
        stepper: GraphStepper,
        points: _Floats,
        tolerance: float,
        share: float,
        resolution: float,
    ) -> None: ...
    def multipliers(self) -> tuple[float, float]: ...
    def state(self) -> _Floats: ...
    def restore(self, state: _Floats) -> None: ...
    def hold(self, length: float, area: float) -> float: ...
    def attempt(self, tau: float) -> float: ...
    def accept(self) -> None: ...
