"""The frames of an animation, as images."""

from collections.abc import Iterator

import numpy as np

from wf.geometry.arrays import Floats, Points
from wf.render import field, fonts, stage
from wf.render.canvas import Box, Canvas, Pixels, dots, segments
from wf.render.chart import chart, marked_events, objective_differs
from wf.render.scales import distinct_numbers, number
from wf.render.scene import Scene, Shot
from wf.render.stage import CAPTION, EDGE, HEADLINE, LARGE, NORMAL, SMALL
from wf.render.theme import (
    EVENT,
    GRID,
    HALO,
    INK,
    LINE,
    METHOD_NAMES,
    MUTED,
    PAPER,
    REGION,
    RULE,
    Colour,
    mix,
)
from wf.render.view import View

_PENS = ((LINE, 2.2), (HALO, 7.0))  # colour and width, of the first method and the second
_FADED = 0.62  # the share of white in a method that has ended


def colours(view: View) -> list[Colour]:
    """A palette: the blends that antialiasing makes of each ink and what lies beneath it."""
    blends = [
        (INK, PAPER, 16), (MUTED, PAPER, 10), (LINE, PAPER, 16), (LINE, REGION, 12),
        (LINE, HALO, 12), (HALO, PAPER, 10), (HALO, REGION, 8), (RULE, REGION, 5),
        (RULE, PAPER, 5), (EVENT, PAPER, 8),
    ]  # fmt: skip
    if view.field:
        blends += [(band, PAPER, 4) for band in field.COLOURS]
    ramps = [mix(ink, ground, i / steps) for ink, ground, steps in blends for i in range(steps)]
    faded = [mix(colour, PAPER, _FADED) for colour, _ in _PENS]
    return list(dict.fromkeys([PAPER, GRID, REGION, *faded, *ramps]))


class Animation:
    def __init__(self, scene: Scene, view: View) -> None:
        self.scene, self.view = scene, view
        column = "objective" if objective_differs(scene.methods) else "energy"
        started = any(evolution.times[-1] > 0 for evolution in scene.methods.values())
        self.chart = chart(scene, column) if view.charted and started else None
        times = [shot.time for shot in scene.shots]
        self.clocks = [f"t = {text}" for text in distinct_numbers(times, trim=False)]
        self.stage = stage.build(scene, view, self.chart, max(self.clocks, key=len))
        self.bands = field.bands(scene, self.stage.x, self.stage.y) if view.field else None
        self.events = marked_events(scene.methods)
        self.pens = dict(reversed(list(zip(scene.methods, _PENS, strict=False))))  # lowest first
        self.start = self._edges(next(iter(scene.shots[0].poses.values())).curves)

        backdrop = Canvas(self.stage.backdrop, self.stage.unit)
        if self.chart and (box := self.stage.chart):
            backdrop.stroke(segments(map(box.place, self.chart.lines.values())), 1.4, RULE, box)
        if self.bands:
            field.draw_key(backdrop, self.bands, self.stage.legend)

    def __iter__(self) -> Iterator[Pixels]:
        for shot, clock in zip(self.scene.shots, self.clocks, strict=True):
            canvas = Canvas(self.stage.backdrop.copy(), self.stage.unit)
            right = canvas.box.right - EDGE * canvas.unit
            canvas.text(right, HEADLINE * canvas.unit, clock, LARGE, INK, align=1)
            self._curves(canvas, shot)
            self._news(canvas, shot)
            self._legend(canvas, shot)
            if self.stage.chart:
                self._progress(canvas, shot, self.stage.chart)
            yield canvas.pixels

    def _pen(self, method: str, shot: Shot) -> tuple[Colour, float]:
        colour, width = self.pens[method]
        return mix(colour, PAPER, _FADED * shot.poses[method].ended), width

    def _edges(self, curves: list[Points]) -> Floats:
        x, y, plot = self.stage.x, self.stage.y, self.stage.plot
        unit = (np.column_stack([x(curve[:, 0]), y(curve[:, 1])]) for curve in curves)
        return segments(map(plot.place, unit), closed=True)

    def _curves(self, canvas: Canvas, shot: Shot) -> None:
        plot, unit = self.stage.plot, canvas.unit
        edges = {method: self._edges(pose.curves) for method, pose in shot.poses.items()}
        running = [method for method, pose in shot.poses.items() if not pose.ended]
        if self.bands:
            shown = field.field_of(self.scene, shot)
            field.draw(canvas, shown, self.bands, plot, self.stage.x, self.stage.y)
        else:
            canvas.fill(edges[running[-1]], REGION, plot)
            canvas.stroke(self.start, 1.3, RULE, plot)
        for method in self.pens:
            colour, width = self._pen(method, shot)
            canvas.stroke(edges[method], width, colour, plot)
        if self.view.nodes:
            first = next(iter(edges))
            canvas.stroke(dots(edges[first][:, :2]), 5.5, self._pen(first, shot)[0], plot)
        if not len(edges[running[-1]]):
            x, y = plot.place(np.array([0.5, 0.5]))
            canvas.text(x, y + 5 * unit, "no curve left", NORMAL, MUTED, align=0.5)

    def _news(self, canvas: Canvas, shot: Shot) -> None:
        """Each method's latest event, and its end if that has passed, above the curves."""
        past = {m: (event.kind, event.time) for m, event in self.events if event.time <= shot.time}
        ended = [
            (f"{METHOD_NAMES[method]} ended", self.scene.methods[method].times[-1])
            for method, pose in shot.poses.items()
            if pose.ended
        ]
        items = (f"{what} at t = {number(time)}" for what, time in [*past.values(), *ended])
        plot = self.stage.plot
        news = fonts.shortened(
            ";  ".join(dict.fromkeys(items)),
            lambda text: canvas.length(text, SMALL + 1) <= plot.width,
        )
        canvas.text(plot.left, plot.top - CAPTION * canvas.unit, news, SMALL + 1, EVENT)

    def _legend(self, canvas: Canvas, shot: Shot) -> None:
        unit, baseline = canvas.unit, self.stage.legend
        x, y = (EDGE + 4) * unit, baseline - 4.5 * unit
        for method, pose in shot.poses.items():
            colour, width = self._pen(method, shot)
            canvas.stroke(np.array([[x, y, x + 22 * unit, y]]), width, colour)
            label = self.scene.label(method)
            canvas.text(x + 32 * unit, baseline, label, SMALL + 1, MUTED if pose.ended else INK)
            x += canvas.length(label, SMALL + 1) + 58 * unit

    def _progress(self, canvas: Canvas, shot: Shot, box: Box) -> None:
        assert self.chart is not None
        lines = {method: box.place(self.chart.until(method, shot.time)) for method in self.pens}
        for method, (colour, width) in self.pens.items():
            canvas.stroke(
                segments([lines[method]]), width, colour, box.grown(8)._replace(top=box.top)
            )
            canvas.stroke(dots(box.place(self.chart.at(method, shot.time))), width + 7, colour)
        marks = [
            self.chart.before(m, event.time) for m, event in self.events if event.time <= shot.time
        ]
        places = dots(box.place(np.reshape(marks, (-1, 2))))
        canvas.stroke(places, 9, EVENT)
        canvas.stroke(places, 5, PAPER)
