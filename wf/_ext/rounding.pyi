import numpy as np
from numpy.typing import NDArray

_Floats = NDArray[np.float64]

WIDEST_SPAN: float

class RoundedPolygon:
    length: float
    excess: float
    def __init__(
        self, points: _Floats, flow: object, allowed: float, reach: float, least: float
    ) -> None: ...
    @property
    def radii(self) -> _Floats: ...
    def at(self, arcs: _Floats) -> _Floats: ...
    def first_mesh(self) -> _Floats: ...
