"""A grid of square cells, and a field on its nodes."""

from typing import NamedTuple

import numpy as np

from wf.geometry.arrays import Floats

Domain = tuple[tuple[float, float], tuple[float, float]]  # (x_min, x_max), (y_min, y_max)


class Grid(NamedTuple):
    """Node [row, column] lies at (x0 + column·h, y0 + row·h)."""

    x0: float
    y0: float
    h: float
    columns: int
    rows: int

    @property
    def x(self) -> Floats:
        return self.x0 + self.h * np.arange(self.columns, dtype=np.float64)

    @property
    def y(self) -> Floats:
        return self.y0 + self.h * np.arange(self.rows, dtype=np.float64)


class Field(NamedTuple):
    grid: Grid
    values: Floats  # [row = y, column = x], negative inside
