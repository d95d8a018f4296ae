"""An outline as a function of arc length."""

import numpy as np

from wf.geometry.arrays import Floats, Points
from wf.geometry.outline import Outline


def edge_lengths(points: Points) -> Floats:
    """Edge i leaves node i."""
    return np.hypot(*(np.roll(points, -1, axis=0) - points).T)


def turning_angles(before: Points, points: Points, after: Points) -> Floats:
    (ax, ay), (bx, by) = (points - before).T, (after - points).T
    return np.arctan2(ax * by - ay * bx, ax * bx + ay * by)


def vertex_angles(points: Points) -> Floats:
    return turning_angles(np.roll(points, 1, axis=0), points, np.roll(points, -1, axis=0))


class ArcLength:
    """Arc length is measured on the outline's polygon, and points are taken from its trace."""

    def __init__(self, outline: Outline) -> None:
        self.outline = outline
        self.of_vertex = np.concatenate([[0.0], np.cumsum(edge_lengths(outline.points))])
        self.total = float(self.of_vertex[-1])

    def points_at(self, arc: Floats) -> Points:
        vertices, trace = self.outline
        arc = arc % self.total
        if trace:
            return trace(np.interp(arc, self.of_vertex, np.linspace(0, 1, len(vertices) + 1)))
        closed = np.concatenate([vertices, vertices[:1]])
        return np.column_stack([np.interp(arc, self.of_vertex, axis) for axis in closed.T])
