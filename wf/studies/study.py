"""A convergence study's results, and the norms and orders in them."""

import math
from collections.abc import Iterable, Sequence
from typing import NamedTuple

import numpy as np

from wf.geometry.arrays import Floats, Points
from wf.studies.projection import Distance


class Error(NamedTuple):
    l2: float
    linf: float


class Row(NamedTuple):
    n: int
    h: float
    l2: float
    linf: float
    eoc_l2: float | None = None
    eoc_linf: float | None = None


class Study(NamedTuple):
    title: str
    method: str
    scheme: str
    settings: str
    reference: str
    norms: str
    rows: list[Row]
    floor: Error  # below which the reference cannot tell an error from its own
    notes: list[str]
    failures: list[str]  # of levels that have no row
    paper: Sequence[Row] = ()

    def fitted_order(self, norm: str) -> float | None:
        return fitted_order(self.rows, norm, getattr(self.floor, norm))


def norms(curves: Iterable[list[Points]], distances: Iterable[Distance], times: Floats) -> Error:
    """L2 = √(Σⱼ Δtⱼ·mean e²) and L∞ = max e, for e the distance of each node at each time."""
    squares = largest = 0.0
    for frame, distance, dt in zip(curves, distances, np.diff(times, prepend=0.0), strict=False):
        errors = distance(np.concatenate(frame))
        squares += dt * np.mean(errors**2)
        largest = max(largest, errors.max())
    return Error(math.sqrt(squares), float(largest))


def with_orders(rows: Sequence[Row], floor: Error) -> list[Row]:
    """Each row with its order against the row before, unless an error lies at the floor."""
    return [
        row._replace(
            eoc_l2=fitted_order(rows[max(0, i - 1) : i + 1], "l2", floor.l2),
            eoc_linf=fitted_order(rows[max(0, i - 1) : i + 1], "linf", floor.linf),
        )
        for i, row in enumerate(rows)
    ]


def fitted_order(rows: Sequence[Row], norm: str, floor: float = 0.0) -> float | None:
    """The least-squares slope of log error over log h."""
    points = [(row.h, getattr(row, norm)) for row in rows if getattr(row, norm) > floor]
    if len({h for h, _ in points}) < 2:
        return None
    log_h, log_error = np.log(points).T
    return float(np.polyfit(log_h, log_error, deg=1)[0])
