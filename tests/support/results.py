"""Results built by hand, so that a picture's content is known exactly."""

import numpy as np

from wf.geometry.grid import Field, Grid
from wf.result import Evolution, Result


def ring(radius, centre=(0.0, 0.0), nodes=200):
    angle = np.arange(nodes) * (2 * np.pi / nodes)
    return radius * np.column_stack([np.cos(angle), np.sin(angle)]) + centre


def evolution(times, curves, events=(), fields=(), objective=None):
    times = np.array(times, dtype=float)
    energy = 5 / (1 + np.arange(len(times)))
    table = {
        "time": times,
        "energy": energy,
        "objective": energy if objective is None else np.array(objective, dtype=float),
        "curves": np.array([len(frame) for frame in curves]),
    }
    return Evolution("test", table, table, curves, [], events, fields)


def growing(frames=5, size=1.0, centre=(0.0, 0.0), fields=False):
    """A circle whose radius goes from `size` towards twice that."""
    radii = size * (1 + np.arange(frames) / 4)
    grid = Grid(centre[0] - 3 * size, centre[1] - 3 * size, size / 10, 61, 61)
    distance = np.hypot(grid.x - centre[0], grid.y[:, None] - centre[1])
    return evolution(
        size**4 * np.arange(frames),
        [[ring(radius, centre)] for radius in radii],
        fields=[Field(grid, distance - radius) for radius in radii] if fields else (),
    )


def result(title="Test", **methods):
    return Result(title, "complete", methods or {"lagrangian": growing()})
