from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray

from wf._ext.acceptance import Rule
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
    rests: bool
    course: Sequence[float]
    def __init__(
        self,
        stepper: GraphStepper,
        rule: Rule,
        points: _Floats,
        share: float,
        resolution: float,
        fewest: int,
        heeds_tolerance: bool = False,
    ) -> None: ...
    def multipliers(self) -> tuple[float, float]: ...
    def state(self) -> _Floats: ...
    def restore(self, state: _Floats) -> None: ...
    def fastest_mode(self) -> tuple[float, _Floats]: ...
    def displace(self, moves: _Floats) -> bool: ...
    def hold(self, length: float, area: float) -> float: ...
    def polygon(self, distance: float, x: float, y: float) -> tuple[_Floats, _Floats]: ...
    def attempt(self, tau: float) -> float: ...
    def accept(self) -> None: ...
