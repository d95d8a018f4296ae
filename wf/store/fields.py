"""A level-set run's fields, all on the one grid of grid.npz.

When the scheme's grid grows, its new fields wait in a hidden folder. `regrid` then puts the
earlier ones on the larger grid, as the signed distance to their saved curves, and moves all of
them into place together.
"""

import io
import os
from collections.abc import Sequence
from pathlib import Path

import numpy as np

from wf.geometry.arrays import Floats
from wf.geometry.grid import Field, Grid
from wf.solvers.protocol import Event
from wf.store import layout, tables
from wf.store.atomic import make_folder, write_whole, writing_to

_MANY_BYTES = 250e6  # some twenty times what a run saves by default
_REMEDY = "set output.fields = false to keep the curves alone"


def size_warning(grid: Grid, frames: int, time: float, events: Sequence[Event]) -> list[Event]:
    """A warning if so many fields on this grid are large, unless `events` already holds it."""
    size = 8 * grid.rows * grid.columns * frames
    if size < _MANY_BYTES or any(event.message.endswith(_REMEDY) for event in events):
        return []
    amount = f"{size / 1e6:.0f} MB" if size < 1e9 else f"{size / 1e9:,.1f} GB"
    message = (
        f"the {frames} fields of {grid.columns} by {grid.rows} nodes will take {amount}, and more "
        f"if the grid grows, which also has them written again; {_REMEDY}"
    )
    return [Event("warning", time, message)]


class FieldWriter:
    def __init__(self, folder: Path) -> None:
        self._folder, self._staging = folder, folder / layout.STAGED_FIELDS
        self._waiting: dict[int, Grid] = {}
        self._grid: Grid | None = None

    def add(self, frame: int, field: Field) -> None:
        if self._grid is None:
            make_folder(self._folder / layout.FIELDS)
            if not (self._folder / layout.GRID).exists():
                _write_grid(self._folder, field.grid)
            self._grid = read_grid(self._folder, field.grid.h)
        if field.grid == self._grid and not self._waiting:
            _write_values(self._folder / layout.FIELDS, frame, field.values)
        else:
            make_folder(self._staging)
            _write_values(self._staging, frame, field.values)
            self._waiting[frame] = field.grid

    def regrid(self) -> None:
        if not self._waiting or self._grid is None:
            return
        from wf.geometry.signed_distance import signed_distance

        grid = max(self._grid, *self._waiting.values(), key=lambda g: g.rows * g.columns)
        for frame in self._waiting if grid == self._grid else range(max(self._waiting) + 1):
            if self._waiting.get(frame) != grid:
                path = self._folder / layout.CURVES / layout.curve_file(frame)
                curves = tables.read_curves(path).points
                _write_values(self._staging, frame, signed_distance(curves, grid))
        _write_grid(self._staging, grid)
        finish_regridding(self._folder)
        self._grid, self._waiting = grid, {}


def finish_regridding(folder: Path) -> None:
    """Move the waiting fields into place if their grid is written, and drop them if not."""
    staging = folder / layout.STAGED_FIELDS
    if not staging.is_dir():
        return
    with writing_to(folder / layout.FIELDS):
        if (staging / layout.GRID).exists():
            for path in sorted(staging.glob("[0-9]*.npy")):
                os.replace(path, folder / layout.FIELDS / path.name)
            os.replace(staging / layout.GRID, folder / layout.GRID)
        for path in staging.iterdir():
            path.unlink()
        staging.rmdir()


def read_grid(folder: Path, cell_size: float | None) -> Grid:
    with np.load(folder / layout.GRID, allow_pickle=False) as axes:
        x, y = axes["x"], axes["y"]
    h = cell_size or float(x[-1] - x[0]) / (len(x) - 1)
    return Grid(float(x[0]), float(y[0]), h, len(x), len(y))


def _write_grid(folder: Path, grid: Grid) -> None:
    buffer = io.BytesIO()
    np.savez(buffer, x=grid.x, y=grid.y)
    write_whole(folder / layout.GRID, [buffer.getbuffer()])


def _write_values(folder: Path, frame: int, values: Floats) -> None:
    # Not np.save to the file, which reports a full disk without saying that it is full.
    values = np.ascontiguousarray(values, dtype=np.float64)
    head = io.BytesIO()
    np.lib.format.write_array_header_1_0(head, np.lib.format.header_data_from_array_1_0(values))
    write_whole(folder / layout.field_file(frame), [head.getvalue(), values.data])
