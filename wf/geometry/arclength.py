"""An outline as a function of arc length."""

import numpy as np

from wf.geometry.arrays import Floats, Points
from wf.geometry.outline import Outline


def path(points: Points, closed: bool = True) -> Points:
    """The nodes in the order of travel, back to the first if the polygon is closed."""
    return np.concatenate([points, points[:1]]) if closed else points


def edge_lengths(points: Points, closed: bool = True) -> Floats:
    """Edge i leaves node i."""
    nodes = path(points, closed)
    return np.hypot(*(nodes[1:] - nodes[:-1]).T)


def arc_lengths(points: Points, closed: bool = True) -> Floats:
    """From the first node to each, and back to the first if the polygon is closed."""
    return np.append(0.0, edge_lengths(points, closed).cumsum())


def turning_angles(before: Points, points: Points, after: Points) -> Floats:
    (ax, ay), (bx, by) = (points - before).T, (after - points).T
    return np.arctan2(ax * by - ay * bx, ax * bx + ay * by)


def vertex_angles(points: Points, closed: bool = True) -> Floats:
    """The ends of an open polygon do not turn."""
    nodes = np.concatenate([points[-1:], points, points[:1]])
    angles = turning_angles(nodes[:-2], points, nodes[2:])
    if not closed:
        angles[0] = angles[-1] = 0.0
    return angles


class ArcLength:
    """Arc length is measured on the outline's polygon, and points are taken from its trace."""

    def __init__(self, outline: Outline) -> None:
        self.outline = outline
        self.of_vertex = arc_lengths(outline.points, outline.closed)
        self.total = float(self.of_vertex[-1])

    def points_at(self, arc: Floats) -> Points:
        vertices, trace = self.outline
        if trace:
            return trace(self._at(arc, np.linspace(0, 1, len(self.of_vertex))))
        nodes = path(vertices, self.outline.closed)
        return np.column_stack([self._at(arc, axis) for axis in nodes.T])

    def places_at(self, arc: Floats) -> Floats:
        """i + u, for the part u of the way along edge i."""
        return self._at(arc, np.arange(len(self.of_vertex), dtype=float))

    def _at(self, arc: Floats, values: Floats) -> Floats:
        return np.interp(arc % self.total if self.outline.closed else arc, self.of_vertex, values)
