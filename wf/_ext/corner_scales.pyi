from wf.geometry.arrays import Floats
from wf.solvers.flows import Flow

class CornerScales:
    scales: Floats
    leads: Floats
    excess: float
    def __init__(
        self,
        arcs: Floats,
        angles: Floats,
        stretches: Floats,
        flow: Flow,
        allowed: float,
        reach: float,
        least: float,
        most: Floats,
    ) -> None: ...
