"""The two layouts of a figure: all times overlaid beside the energy, or a panel for each time."""

import math
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.colors import LinearSegmentedColormap
from matplotlib.figure import Figure
from matplotlib.lines import Line2D

from wf.render import artists, field
from wf.render.chart import chart, objective_differs
from wf.render.scales import distinct_numbers, number
from wf.render.scene import Scene, View
from wf.render.style import INK, LINE, REGION, SECOND, css
from wf.render.subplots import EDGE, WIDTH, add_axes, gutter, new_figure, scale_axes

_TIME_COLOURS = LinearSegmentedColormap.from_list(
    "time", ["#1b2a63", "#2166ac", "#1d9a9c", "#62b24f", "#e2a71c", "#e2622b", "#b01c48"]
)
_METHOD_COLOURS = [css(LINE), css(SECOND)]
_HEADER, _FOOTER = 0.42, 0.68  # inches
_TIMES_LEGEND = 0.92


def summary(scene: Scene, view: View) -> Figure:
    columns = ["energy", "objective"][: 1 + objective_differs(scene.methods)]
    if not view.charted or not any(e.times[-1] > 0 for e in scene.methods.values()):
        columns = []
    wide_curves = scene.aspect > 1.6
    usual = np.clip(5.4 / scene.aspect, 2.4, 5.4) + _HEADER + _FOOTER
    figure = new_figure(
        scene.title, view, (3.3 if wide_curves and len(columns) == 1 else 3.9) if columns else usual
    )
    width, height = figure.get_size_inches()
    tall = height - _HEADER - _FOOTER
    colours = _TIME_COLOURS(np.linspace(0, 1, len(scene.frames)))

    right = (0.53 if wide_curves else 0.49) * width if columns else width - EDGE - _TIMES_LEGEND
    left = EDGE + gutter(scene.axes(right / tall)[1])
    axes = add_axes(figure, left, _FOOTER, right - left, tall)
    x, y = scene.axes((right - left) / tall, most_ticks=7)
    scale_axes(axes, x, y, "x", "y")
    for frame, colour in zip(scene.frames, colours, strict=True):
        artists.curves(axes, frame, x, y, [colour, colour], view.nodes)
    artists.supports(axes, scene, x, y)
    _times_legend(axes, scene, colours)

    charts = [chart(scene, column, 7 - len(columns)) for column in columns]
    left = right + _TIMES_LEGEND + gutter(*(each.y for each in charts))
    for row, each in enumerate(charts):
        part = (tall + 0.14) / len(charts)
        bottom = _FOOTER + part * (len(charts) - 1 - row)
        axes = add_axes(figure, left, bottom, width - EDGE - 0.06 - left, part - 0.14)
        scale_axes(axes, each.x, each.y, "time" if each is charts[-1] else None, each.name)
        artists.history(axes, scene, each, colours, named=row == 0)
    _methods_legend(figure, scene, [css(INK), css(INK)])
    return figure


def panels(scene: Scene, view: View) -> Figure:
    count = len(scene.frames)
    rows = math.ceil(count / (4 if scene.aspect < 1.6 else 2))
    columns = math.ceil(count / rows)
    left, gap, heading = EDGE + gutter(scene.axes(scene.aspect, 5)[1]), 0.1, 0.28
    colorbar = 0.72 if view.field else 0.0
    usual = ((WIDTH - left - EDGE - colorbar + gap) / columns - gap) / np.clip(scene.aspect, 0.7, 3)
    usual = min(usual, 4.6)
    figure = new_figure(scene.title, view, rows * (usual + heading) + _HEADER + _FOOTER - 0.08)
    width, height = figure.get_size_inches()
    wide = (width - left - EDGE - colorbar + gap) / columns - gap
    tall = (height - _HEADER - _FOOTER + 0.08) / rows - heading
    x, y = scene.axes(wide / tall, most_ticks=5)
    if columns > 1:  # a label at the edge would meet the next panel's
        x = x._replace(
            labels=[s * (at < 0.93) for s, at in zip(x.labels, x(x.ticks).tolist(), strict=True)]
        )
    bands = field.bands(scene, x, y) if view.field else None

    clocks = distinct_numbers([frame.time for frame in scene.frames])
    for index, (frame, clock) in enumerate(zip(scene.frames, clocks, strict=True)):
        row, column = divmod(index, columns)
        bottom = _FOOTER + (rows - 1 - row) * (tall + heading)
        axes = add_axes(figure, left + column * (wide + gap), bottom, wide, tall)
        scale_axes(axes, x, y, "x" if index + columns >= count else None, None if column else "y")
        axes.set_title(f"t = {clock}", y=1, pad=4)
        if bands:
            filled = artists.field(axes, field.field_of(scene, frame), bands, x, y)
        else:
            artists.region(axes, frame, x, y, css(REGION))
        artists.curves(axes, frame, x, y, _METHOD_COLOURS, view.nodes)
        artists.supports(axes, scene, x, y)
    if bands:
        bar = add_axes(figure, width - EDGE - colorbar + 0.12, _FOOTER, 0.1, tall)
        ticks = bands.levels[1::2].tolist()
        labels = [number(tick) for tick in ticks]
        figure.colorbar(filled, cax=bar).set_ticks([t / bands.width for t in ticks], labels=labels)
        bar.set_xlabel("u", labelpad=8)
    _methods_legend(figure, scene, _METHOD_COLOURS)
    return figure


def _times_legend(axes: Axes, scene: Scene, colours: Any) -> None:
    axes.legend(
        [Line2D([], [], color=colour, linewidth=1.6) for colour in colours],
        distinct_numbers([frame.time for frame in scene.frames]),
        title="time",
        alignment="left",
        loc="upper left",
        bbox_to_anchor=(1.0, 1.0),
        borderaxespad=0.2,
        handlelength=0.9,
        handletextpad=0.6,
        labelspacing=0.55 if len(colours) <= 16 else 0.1,
        fontsize=7 if len(colours) <= 16 else 6.5,
    )


def _methods_legend(figure: Figure, scene: Scene, colours: list[Any]) -> None:
    labels = []
    for method, snapshot in scene.frames[-1].snapshots.items():
        end = number(scene.methods[method].times[-1])
        labels.append(scene.label(method) + (f", ended at t = {end}" if snapshot.ended else ""))
    styles = zip(labels, colours, artists.LINE_STYLES, strict=False)
    handles = [
        Line2D([], [], label=label, color=c, **line_style) for label, c, line_style in styles
    ]
    figure.legend(handles=handles, loc="lower center", ncols=2, handlelength=2.9, borderaxespad=0.3)
