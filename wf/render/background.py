"""The part of an animation that never moves: title, axes and grids."""

from typing import NamedTuple

import numpy as np

from wf.render import fonts
from wf.render.canvas import Box, Canvas
from wf.render.chart import Chart
from wf.render.scales import Scale
from wf.render.scene import Scene, View
from wf.render.style import GRID, INK, MUTED, PAPER, RULE

# Lengths in units, which are pixels at the usual size.
WITH_CHART, WITHOUT_CHART = (880, 540), (580, 630)
SMALL, NORMAL, LARGE = 12, 14, 20  # font sizes
EDGE, HEADLINE, CAPTION = 24, 38, 9
_TOP, _BOTTOM, _LEGEND = 78, 38, 30


class Background(NamedTuple):
    canvas: Canvas
    plot: Box
    x: Scale
    y: Scale
    chart: Box | None
    legend: float  # its baseline


def build(scene: Scene, view: View, chart: Chart | None, clock: str) -> Background:
    usual = WITH_CHART if chart else WITHOUT_CHART
    width, height = view.size(*usual)
    unit = min(width / usual[0], height / (usual[1] - 100))
    if not view.height:
        unit = width / usual[0]
    canvas = Canvas(width, height, unit)
    canvas.rectangle(canvas.box, PAPER)

    room = width - (2 * EDGE + 24) * unit - canvas.length(clock, LARGE)
    size = LARGE if canvas.length(scene.title, LARGE, bold=True) <= room else NORMAL + 1
    title = fonts.shortened(scene.title, lambda text: canvas.length(text, size, True) <= room)
    canvas.text(EDGE * unit, HEADLINE * unit, title, size, INK, bold=True)

    top, bottom = round(_TOP * unit), round(height - (_BOTTOM + _LEGEND) * unit)
    right = round(width - EDGE * unit)
    share = np.clip(0.54 * scene.aspect**0.25, 0.54, 0.64)
    split = round(share * width) if chart else right
    # The labels' width sets the plot's, which sets the labels; two passes are enough.
    plot = Box(0, top, split, bottom)
    for _ in range(2):
        y = scene.axes(plot.width / plot.height)[1]
        plot = plot._replace(left=round(EDGE * unit + _gutter(canvas, y)))
    x, y = scene.axes((plot.width - 1) / (plot.height - 1))
    _axes(canvas, plot, x, y)
    notes = [scale.titled(name) for name, scale in (("x", x), ("y", y)) if scale.note]
    canvas.text(plot.right, bottom + 35 * unit, "   ".join(notes), SMALL - 1, MUTED, align=1)

    box = None
    if chart:
        left = round(split + 26 * unit + _gutter(canvas, chart.y))
        box = Box(left, top, right, bottom)
        _axes(canvas, box, chart.x, chart.y)
        name, baseline = chart.y.titled(chart.name), top - CAPTION * unit
        canvas.text(left, baseline, name, NORMAL, INK)
        if canvas.length(f"{name}  ", NORMAL) + canvas.length(chart.remark, SMALL - 1) < box.width:
            canvas.text(right, baseline, chart.remark, SMALL - 1, MUTED, align=1)
        name = chart.x.titled("time")
        canvas.text((left + right) / 2, bottom + 36 * unit, name, SMALL, MUTED, align=0.5)
    return Background(canvas, plot, x, y, box, height - 16 * unit)


def _gutter(canvas: Canvas, y: Scale) -> float:
    return 7 * canvas.unit + max((canvas.length(text, SMALL) for text in y.labels), default=0)


def _axes(canvas: Canvas, box: Box, x: Scale, y: Scale) -> None:
    unit = canvas.unit
    thickness = max(1, round(unit))
    canvas.rectangle(box.grown(thickness), RULE)
    canvas.rectangle(box, PAPER)
    free = -np.inf
    for position, label in zip(x(x.ticks), x.labels, strict=True):
        column = round(box.left + position * (box.width - thickness))
        canvas.rectangle(box._replace(left=column, right=column + thickness), GRID)
        half = canvas.length(label, SMALL) / 2
        if column - half > free:
            canvas.text(column, box.bottom + 18 * unit, label, SMALL, MUTED, align=0.5)
            free = column + half + 6 * unit
    for position, label in zip(y(y.ticks), y.labels, strict=True):
        row = round(box.bottom - thickness - position * (box.height - thickness))
        canvas.rectangle(box._replace(top=row, bottom=row + thickness), GRID)
        canvas.text(box.left - 7 * unit, row + 4.5 * unit, label, SMALL, MUTED, align=1)
