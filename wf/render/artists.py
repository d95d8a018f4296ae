"""What goes into a figure's axes. All of it is drawn in the unit square, through the scales."""

from collections.abc import Sequence
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.contour import QuadContourSet
from matplotlib.patches import PathPatch

from wf.geometry.arrays import Floats
from wf.geometry.grid import Field
from wf.render.canvas import compound_path
from wf.render.chart import Chart, marked_events
from wf.render.field import COLOURS, Bands
from wf.render.scales import Scale
from wf.render.scene import Frame, Scene, in_unit_square
from wf.render.style import EVENT, INK, MUTED, WALL, css

# The first method is a line, and the second dotted, which shows even on that line.
LINE_STYLES: list[dict[str, Any]] = [
    {"linewidth": 0.9, "zorder": 3},
    {"linewidth": 2.1, "zorder": 4, "linestyle": (0, (0.01, 3.4))},
]
_THIN_LINE: dict[str, Any] = {"linewidth": 0.5, "alpha": 0.45, "zorder": 2}  # through the dots
_LABEL_GAP = 0.07  # of the axis, between two events' names


def curves(
    axes: Axes, frame: Frame, x: Scale, y: Scale, colours: Sequence[Any], nodes: bool
) -> None:
    for rank, snapshot in enumerate(frame.snapshots.values()):
        if snapshot.ended or not snapshot.curves:
            continue
        path = compound_path(in_unit_square(snapshot.curves, x, y))
        line_style = {"edgecolor": colours[rank], "joinstyle": "round", "capstyle": "round"}
        axes.add_artist(PathPatch(path, fill=False, **line_style, **LINE_STYLES[rank]))
        if rank:
            axes.add_artist(PathPatch(path, fill=False, **line_style, **_THIN_LINE))
        if nodes and rank == 0:
            axes.plot(*np.transpose(path.vertices), "o", color=colours[0], markersize=1.8, zorder=4)


def supports(axes: Axes, scene: Scene, x: Scale, y: Scale) -> None:
    """What never moves: the walls, and the ends of open curves."""
    if scene.walls:
        path = compound_path(in_unit_square(scene.walls, x, y))
        style: dict[str, Any] = {"linewidth": 2.4, "joinstyle": "round", "capstyle": "round"}
        axes.add_artist(PathPatch(path, fill=False, edgecolor=css(WALL), zorder=2, **style))
    if len(ends := next(iter(scene.frames[0].snapshots.values())).ends):
        axes.plot(x(ends[:, 0]), y(ends[:, 1]), "o", color=css(INK), markersize=3.2, zorder=5)


def region(axes: Axes, frame: Frame, x: Scale, y: Scale, colour: str) -> None:
    snapshot = frame.snapshots[frame.running[0]]
    if lines := in_unit_square(snapshot.boundaries, x, y):
        axes.add_artist(PathPatch(compound_path(lines), facecolor=colour, linewidth=0))
    if not snapshot.curves:
        axes.text(0.5, 0.5, "no curve left", ha="center", va="center", color=css(MUTED))


def field(axes: Axes, shown: Field, bands: Bands, x: Scale, y: Scale) -> QuadContourSet:
    samples = x(shown.grid.x), y(shown.grid.y), shown.values / bands.width
    levels = np.round(bands.levels / bands.width)
    filled = axes.contourf(*samples, levels, colors=list(map(css, COLOURS)), extend="both")
    filled.set(edgecolor="white", linewidth=0.4, antialiased=True)
    return filled


def history(axes: Axes, scene: Scene, chart: Chart, colours: Floats, named: bool) -> None:
    """Each method's line, a dot for each curve that the figure shows, and the events."""
    axes.grid(True)
    axes.set_axisbelow(True)
    for rank, line in enumerate(chart.lines.values()):
        axes.plot(*line.T, color=css(INK), **LINE_STYLES[rank])
        if rank:
            axes.plot(*line.T, color=css(INK), **_THIN_LINE)
    axes.annotate(
        chart.remark,
        (1, 1),
        (0, 2.5),
        textcoords="offset points",
        ha="right",
        size=6.5,
        color=css(MUTED),
    )
    x, y = np.transpose([chart.at(frame.running[0], frame.time) for frame in scene.frames])
    axes.scatter(x, y, s=30, c=colours, ec="white", lw=0.7, zorder=5, clip_on=False)
    events = [(float(chart.x(event.time)), event.kind) for _, event in marked_events(scene.methods)]
    axes.vlines([at for at, _ in events], 0, 1, css(EVENT), linewidth=0.6, linestyle=(0, (3, 2)))
    last = -1.0
    for at, kind in events if named else ():
        beside = at - 0.035 if at > _LABEL_GAP else at + 0.04
        if beside - last > _LABEL_GAP:
            axes.text(beside, 0.98, kind, rotation=90, ha="center", va="top", size=7, c=css(EVENT))
            last = beside
