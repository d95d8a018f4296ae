"""A level-set field as bands of colour: blue inside the curves and sand outside."""

from typing import NamedTuple

import numpy as np

from wf.errors import InputError
from wf.geometry.arrays import Floats
from wf.geometry.grid import Field
from wf.render.background import EDGE, SMALL
from wf.render.canvas import Box, Canvas, packed
from wf.render.scales import Scale, number, round_step
from wf.render.scene import Frame, Scene
from wf.render.style import MUTED, PAPER, Colour, mix

_EACH_SIDE = 6
COLOURS: list[Colour] = [
    *(mix((104, 156, 216), (226, 237, 250), i / (_EACH_SIDE - 1)) for i in range(_EACH_SIDE)),
    *(mix((250, 246, 238), (198, 178, 146), i / (_EACH_SIDE - 1)) for i in range(_EACH_SIDE)),
]


class Bands(NamedTuple):
    """The same bands in every frame. The outer two are open-ended."""

    width: float

    @property
    def levels(self) -> Floats:
        return self.width * np.arange(1 - _EACH_SIDE, _EACH_SIDE, dtype=np.float64)


def field_of(scene: Scene, frame: Frame) -> Field:
    if "levelset" not in scene.methods:
        raise InputError(
            'only a level-set run has a field; run the case with method = "levelset" or "both"'
        )
    fields, saved = scene.methods["levelset"].fields, frame.snapshots["levelset"].saved
    if saved >= len(fields):
        raise InputError("this run kept no fields; run it again with output.fields = true")
    return fields[saved]


def bands(scene: Scene, x: Scale, y: Scale) -> Bands:
    """Bands that span what the window shows of the first and the last field."""
    reach = 0.0
    for frame in (scene.frames[0], scene.frames[-1]):
        grid, values = field_of(scene, frame)
        seen = values[np.ix_(np.abs(y(grid.y) - 0.5) <= 0.5, np.abs(x(grid.x) - 0.5) <= 0.5)]
        if frame.snapshots["levelset"].curves or not reach:
            reach = max(reach, float(np.abs(seen).max(initial=grid.h)))
    return Bands(round_step(reach / (1.6 * _EACH_SIDE)))


def draw(canvas: Canvas, field: Field, bands: Bands, box: Box, x: Scale, y: Scale) -> None:
    """Interpolate bilinearly. White lines along the levels hide the bands' jagged edges."""
    import contourpy

    grid = field.grid
    columns = (np.linspace(x.low, x.high, box.width) - grid.x0) / grid.h
    rows = (np.linspace(y.high, y.low, box.height) - grid.y0) / grid.h
    values = _interpolated(_interpolated(field.values, rows).T, columns).T
    band = np.clip(values / bands.width + _EACH_SIDE, 0, len(COLOURS) - 1).astype(np.uint8)
    colours = np.array([packed(colour) for colour in COLOURS], dtype=np.uint32)
    on_grid = np.outer(
        (rows >= 0) & (rows <= grid.rows - 1), (columns >= 0) & (columns <= grid.columns - 1)
    )
    np.copyto(canvas.within(box), colours[band], where=on_grid)
    generator = contourpy.contour_generator(x(grid.x), y(grid.y), field.values)
    lines = [np.asarray(line) for level in bands.levels for line in generator.lines(level)]
    canvas.plot([box.place(line) for line in lines], 1.2, PAPER, box)


def draw_colorbar(canvas: Canvas, bands: Bands, baseline: float) -> None:
    """A colour bar in the bottom right corner."""
    unit, reach = canvas.unit, bands.levels[-1]
    right = canvas.box.right - EDGE * unit
    canvas.text(right, baseline, number(reach), SMALL, MUTED, align=1)
    right -= canvas.length(number(reach), SMALL) + 6 * unit
    edges = np.linspace(right - 96 * unit, right, len(COLOURS) + 1).round().astype(int).tolist()
    for colour, left, right in zip(COLOURS, edges, edges[1:], strict=False):
        canvas.rectangle(Box(left, round(baseline - 10 * unit), right, round(baseline)), colour)
    canvas.text(edges[0] - 6 * unit, baseline, f"u:  {number(-reach)}", SMALL, MUTED, align=1)


def _interpolated(values: Floats, rows: Floats) -> Floats:
    below = np.clip(rows, 0, len(values) - 2).astype(int)
    share = (rows - below)[:, None]
    return (1 - share) * values[below] + share * values[below + 1]
