import numpy as np
from numpy.typing import NDArray

from wf.geometry.arrays import Floats, Points

PIECES: int
TERMS: int
EXTENT: int

def piece_arcs(u: Floats) -> Floats: ...

class SpreadPolygon:
    length: float
    def __init__(
        self,
        points: Points,
        arcs: Floats,
        angles: Floats,
        scales: Floats,
        pieces: Floats,
        rows: NDArray[np.intp],
        extent: float,
    ) -> None: ...
    def at(self, arcs: Floats) -> Points: ...
    def first_mesh(self, resolution: float) -> Floats: ...
