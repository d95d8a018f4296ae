"""The default Lagrangian scheme: error-controlled descent of the polygon's own objective.

Steps are in `wf._ext.polygon_step`, the placing of nodes in `wf._ext.remesh`, and the rule that
neither may raise the objective in `wf._ext.descent`.
"""

from collections.abc import Sequence

from wf._ext.descent import Descent
from wf._ext.polygon_step import PolygonStepper
from wf._ext.remesh import edge_weights
from wf.geometry.curve import Curve, measure_polygon
from wf.geometry.outline import Outline
from wf.geometry.sampling import nodes_for_detail, sample
from wf.solvers.flows.law import Flow
from wf.solvers.lagrangian.multirate import MultirateSolver, centred

# A corner is spread over the length on which the flow has acted, so over this many mean edges it
# turns by less than the 0.8 radians a node at which a curve counts as unresolved.
_ROUNDING_EDGES = 4
# Past this, in (mean edge)⁴, the mass term is lost in the rounding of the bending matrix.
_LONGEST_STEP = 1e13
_TOO_MANY_NODES = 100_000  # on a circle, that step is then 1.6e-4·(radius)⁴
# Radians at one node: a tip within 20° of a reversal swells into a loop that the nodes size.
_NEEDLE = 2.8


class Adaptive(MultirateSolver):
    error_order = 3

    def __init__(
        self,
        outlines: Sequence[Outline],
        flow: Flow,
        *,
        nodes: int | Sequence[int],
        tolerance: float,
        step: float | None = None,
        contact: bool = False,
        gap: float = 0.0,
        walls: Sequence[Outline] = (),
    ) -> None:
        if contact or walls or not isinstance(nodes, int) or not all(o.closed for o in outlines):
            raise NotImplementedError
        outlines, self._origins = centred(outlines)
        stepper = PolygonStepper(nodes, flow)
        self._polygons = [Descent(stepper, sample(o, nodes, edge_weights)) for o in outlines]
        self._wanted_nodes = [nodes_for_detail(outline) for outline in outlines]
        self._nodes = nodes
        super().__init__(self._polygons, flow, tolerance, step)

    def forces(self) -> list[tuple[float, float, float, float]]:
        """Tension, pressure, and the force on the last support (NaN if closed), for each curve."""
        raise NotImplementedError

    def _measure(self, index: int) -> Curve:
        return measure_polygon(self._polygons[index].points + self._origins[index])

    def _starting_warning(self, index: int) -> str | None:
        wanted = self._wanted_nodes[index]
        if self._nodes > _TOO_MANY_NODES and self._flow.order == 4:
            longest = _LONGEST_STEP * self._polygons[index].mean_edge ** 4
            return (
                f"with {self._nodes} nodes, round-off holds steps below about {longest:.0e}; if "
                f"time.end is far beyond that, lower lagrangian.nodes to {_TOO_MANY_NODES}"
            )
        if self._nodes >= wanted / 2 and self._polygons[index].sharpest < _NEEDLE:
            return None
        return (
            f"curve {index} has spikes or detail that {self._nodes} nodes cannot hold, and the "
            "result may depend on them; compare with a run at lagrangian.nodes = "
            f"{max(wanted, 4 * self._nodes)}"
        )

    def _resolution_warning(self, index: int) -> str | None:
        if self.time < (_ROUNDING_EDGES * self._polygons[index].mean_edge) ** self._flow.order:
            return None
        return (
            f"curve {index} turns sharply at a single node, so its tightest bend is not accurate; "
            "raise lagrangian.nodes"
        )
