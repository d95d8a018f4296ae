"""The tree of nested polygons gives what comparing all their pairs does."""

import numpy as np
import pytest
import shapely

from wf.geometry import region
from wf.geometry.orientation import enclosure, orient
from wf.geometry.outline import Outline, Owner


def squares(rng, gap):
    """Nests side by side and within each other, shuffled, and in either direction."""
    found = []
    waiting = [(0, 0, 256)]
    while waiting:
        x, y, side = waiting.pop()
        points = shapely.get_coordinates(shapely.box(x, y, x + side, y + side))[:-1]
        found.append(points[:: rng.choice([1, -1])])
        if side > 40 and rng.random() < 0.15:
            half = side // 2 - 4
            waiting += [(x + 2, y + 2, half), (x + half + 4, y + 2, half)]
        elif side > 12:
            waiting.append((x + rng.choice(gap), y + 2, side - 6))
    return [found[index] for index in rng.permutation(len(found))]


@pytest.mark.parametrize("seed", range(3))
def test_fills_and_directions(monkeypatch, seed):
    rng = np.random.default_rng(seed)
    loops = squares(rng, gap=[2])
    outlines = [Outline(loop, owner=Owner(*rng.integers(2, size=2))) for loop in loops]

    def results():
        regions = [region.filled(loops, nonzero).normalize() for nonzero in (False, True)]
        directions = [each.points.tolist() for each in orient(outlines)]
        return regions, directions, enclosure(loops).depths.tolist()

    assert region.nesting(loops).is_strict
    by_tree = results()
    monkeypatch.setattr(region, "nesting", lambda _: None)
    assert by_tree == results()


@pytest.mark.parametrize("seed", range(6))
def test_clusters_lie_apart_though_rings_touch_and_cross(seed):
    rng = np.random.default_rng(seed)
    shapes = [shapely.polygons(loop) for loop in squares(rng, gap=[0, 2, 2, 2])]
    frames = [shape - shape.buffer(-rng.choice([0.5, 0.5, 2])) for shape in shapes]
    x, y = rng.uniform(0, 256, 2)
    pieces = np.array([*frames, shapely.box(x, y, x + 3, y + 3), shapely.box(300, 0, 301, 1)])
    unions = [shapely.union_all(pieces[members]) for members in region.clusters(pieces)]
    first, second = shapely.STRtree(unions).query(unions, "intersects")
    assert (first == second).all()
    assert shapely.union_all(unions).equals(shapely.union_all(pieces))
