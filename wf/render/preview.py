"""Outlines before and after smoothing, and a close-up of the two laid over each other."""

import math
from collections.abc import Sequence
from pathlib import Path
from typing import NamedTuple

import numpy as np
from matplotlib.axes import Axes
from matplotlib.collections import LineCollection, PathCollection
from matplotlib.path import Path as Outline
from matplotlib.ticker import MaxNLocator

from wf.geometry.arclength import path as closed_path
from wf.geometry.arrays import Points
from wf.geometry.distance import distances_to
from wf.geometry.orientation import orient
from wf.geometry.outline import Outline as Curve
from wf.render import fonts, style, subplots
from wf.render.scene import DEFAULT_VIEW

_CLOSE_UP = 5  # scales across
_LEFT, _BETWEEN, _BELOW, _ABOVE = 0.5, 0.1, 0.3, 0.62  # inches


class Drawn(NamedTuple):
    rings: Sequence[Points]
    lines: Sequence[Points]
    moved: float = 0.0
    failed: bool = False


@style.context()
def write_preview(
    path: Path,
    title: str,
    before: Sequence[Drawn],
    after: Sequence[Drawn],
    scale: float,
    *,
    down: bool,
    degrees: bool,
) -> None:
    """`down`: y counts down the page. `degrees`: the points are longitude and latitude."""
    points = np.concatenate([c for each in (*before, *after) for c in (*each.rings, *each.lines)])
    low, high = points.min(axis=0), points.max(axis=0)
    middle = (low + high) / 2
    unit = np.array([max(math.cos(math.radians(middle[1])), 0.05) if degrees else 1.0, 1.0])
    across, up = 1.06 * (high - low) * unit
    width = (subplots.WIDTH - 2 * _LEFT - _BETWEEN - subplots.EDGE) / 3
    height = width * min(max(up / max(across, 1e-9 * up), 0.6), 1.5)
    box = np.array([width, height]) / (2 * unit)
    whole = max(across / width, up / height)
    near = min(_CLOSE_UP * scale / width, whole / 2)
    focus = _farthest(before, after)

    figure = subplots.new_figure(fonts.printable(title), DEFAULT_VIEW, _BELOW + height + _ABOVE)
    lefts = (_LEFT, _LEFT + width + _BETWEEN, 2 * (_LEFT + width) + _BETWEEN)
    panels = [subplots.add_axes(figure, left, _BELOW, width, height) for left in lefts]
    views = [(middle, whole), (middle, whole), (focus, near)]
    titles = ("Before", "After", "Where it moved most")
    for axes, name, (centre, zoom) in zip(panels, titles, views, strict=True):
        (left, bottom), (right, top) = centre - zoom * box, centre + zoom * box
        axes.set(xlim=(left, right), ylim=(top, bottom) if down else (bottom, top), title=name)
        for axis in (axes.xaxis, axes.yaxis):
            axis.set_major_locator(MaxNLocator(4, steps=[1, 2, 5, 10]))
    panels[1].tick_params(labelleft=False)
    thin = 0.7 if len(after) < 300 else 0.25
    _draw(panels[0], before, style.SECOND, thin, style.mix(style.PAPER, style.HALO, 0.25))
    _draw(panels[1], after, style.LINE, thin, style.REGION)
    _draw(panels[2], _within(before, focus, near * box), style.SECOND, 0.7, None)
    _draw(panels[2], _within(after, focus, near * box), style.LINE, 1.0, None)
    frame = focus + near * box * [(-1, -1), (1, -1), (1, 1), (-1, 1), (-1, -1)]
    panels[1].plot(*frame.T, color=style.css(style.INK), lw=0.5, scalex=False, scaley=False)
    subplots.save(figure, path)


def _farthest(before: Sequence[Drawn], after: Sequence[Drawn]) -> Points:
    index = max(range(len(after)), key=lambda index: after[index].moved)
    old, new = before[index], after[index]
    points = np.concatenate([*old.rings, *old.lines])
    closed = [True] * len(new.rings) + [False] * len(new.lines)
    return points[distances_to(points, [*new.rings, *new.lines], closed).argmax()]


def _within(objects: Sequence[Drawn], centre: Points, half: Points) -> list[Drawn]:
    def shows(each: Drawn) -> bool:
        points = np.concatenate([*each.rings, *each.lines]) - centre
        return bool((points.min(axis=0) < half).all() and (points.max(axis=0) > -half).all())

    return list(filter(shows, objects))


def _draw(
    axes: Axes,
    objects: Sequence[Drawn],
    colour: style.Colour,
    width: float,
    fill: style.Colour | None,
) -> None:
    if fill:
        regions = [_region(each.rings) for each in objects if each.rings]
        patches = PathCollection(regions, facecolors=style.css(fill), linewidths=0)
        axes.add_collection(patches, autolim=False)
    for failed, ink in ((False, colour), (True, style.EVENT)):
        chosen = [each for each in objects if each.failed == failed]
        lines = [line for each in chosen for line in (*map(closed_path, each.rings), *each.lines)]
        strokes = LineCollection(lines, colors=style.css(ink), linewidths=width, joinstyle="round")
        axes.add_collection(strokes, autolim=False)


def _region(rings: Sequence[Points]) -> Outline:
    """matplotlib fills by winding number, so a hole must run against its shell."""
    if len(rings) > 1:
        rings = [curve.points for curve in orient([Curve(ring) for ring in rings])]
    return Outline.make_compound_path(*(Outline(closed_path(ring), closed=True) for ring in rings))
