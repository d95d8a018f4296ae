"""The frames of an animation, as images."""

from collections.abc import Iterator

import numpy as np

from wf.geometry.arrays import Points
from wf.render import background, field, fonts
from wf.render.background import CAPTION, EDGE, HEADLINE, LARGE, NORMAL, SMALL
from wf.render.canvas import Box, Canvas, Pixels
from wf.render.chart import chart, marked_events, objective_differs
from wf.render.scales import distinct_numbers, number
from wf.render.scene import Frame, Scene, View, in_unit_square
from wf.render.style import (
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
    WALL,
    Colour,
    mix,
)

_LINE_STYLES = ((LINE, 2.2), (HALO, 7.0))  # colour and width, of the first method and the second
_FADED = 0.62  # the share of white in a method that has ended


def colours(view: View, walls: bool = False) -> list[Colour]:
    """A palette: the blends that antialiasing makes of each ink and what lies beneath it."""
    blends = [
        (INK, PAPER, 16), (MUTED, PAPER, 10), (LINE, PAPER, 16), (LINE, REGION, 12),
        (LINE, HALO, 12), (HALO, PAPER, 10), (HALO, REGION, 8), (RULE, REGION, 5),
        (RULE, PAPER, 5), (EVENT, PAPER, 8),
    ]  # fmt: skip
    if walls:
        blends += [(WALL, PAPER, 8), (WALL, REGION, 5), (LINE, WALL, 6)]
    if view.field:
        blends += [(band, PAPER, 4) for band in field.COLOURS]
    ramps = [mix(ink, ground, i / steps) for ink, ground, steps in blends for i in range(steps)]
    faded = [mix(colour, PAPER, _FADED) for colour, _ in _LINE_STYLES]
    return list(dict.fromkeys([PAPER, GRID, REGION, *faded, *ramps]))


class Animation:
    def __init__(self, scene: Scene, view: View) -> None:
        self.scene, self.view = scene, view
        column = "objective" if objective_differs(scene.methods) else "energy"
        started = any(evolution.times[-1] > 0 for evolution in scene.methods.values())
        self.chart = chart(scene, column) if view.charted and started else None
        times = [frame.time for frame in scene.frames]
        self.clocks = [f"t = {text}" for text in distinct_numbers(times, trim=False)]
        self.background = background.build(scene, view, self.chart, max(self.clocks, key=len))
        self.bands = (
            field.bands(scene, self.background.x, self.background.y) if view.field else None
        )
        self.events = marked_events(scene.methods)
        self.styles = dict(
            reversed(list(zip(scene.methods, _LINE_STYLES, strict=False)))
        )  # lowest first
        self.start = self._in_pixels(next(iter(scene.frames[0].snapshots.values())).curves)
        self.walls = self._in_pixels(scene.walls)

        canvas = self.background.canvas
        if self.chart and (box := self.background.chart):
            canvas.plot([box.place(line) for line in self.chart.lines.values()], 1.4, RULE, box)
        if self.bands:
            field.draw_colorbar(canvas, self.bands, self.background.legend)
        self._blank = canvas.pixels.copy()

    def __iter__(self) -> Iterator[Pixels]:
        canvas = self.background.canvas
        for frame, clock in zip(self.scene.frames, self.clocks, strict=True):
            canvas.pixels[:] = self._blank
            right = canvas.box.right - EDGE * canvas.unit
            canvas.text(right, HEADLINE * canvas.unit, clock, LARGE, INK, align=1)
            self._curves(canvas, frame)
            self._caption(canvas, frame)
            self._legend(canvas, frame)
            if self.background.chart:
                self._history(canvas, frame, self.background.chart)
            yield canvas.pixels.copy()

    def _style(self, method: str, frame: Frame) -> tuple[Colour, float]:
        colour, width = self.styles[method]
        return mix(colour, PAPER, _FADED * frame.snapshots[method].ended), width

    def _in_pixels(self, curves: list[Points]) -> list[Points]:
        x, y, plot = self.background.x, self.background.y, self.background.plot
        return [plot.place(curve) for curve in in_unit_square(curves, x, y)]

    def _curves(self, canvas: Canvas, frame: Frame) -> None:
        plot, unit = self.background.plot, canvas.unit
        lines = {
            method: self._in_pixels(snapshot.curves) for method, snapshot in frame.snapshots.items()
        }
        shaded = frame.snapshots[frame.running[-1]]
        if self.bands:
            shown = field.field_of(self.scene, frame)
            field.draw(canvas, shown, self.bands, plot, self.background.x, self.background.y)
        else:
            canvas.fill(self._in_pixels(shaded.boundaries), REGION, plot)
            canvas.plot(self.start, 1.3, RULE, plot)
        canvas.plot(self.walls, 5.0, WALL, plot)
        for method in self.styles:
            colour, width = self._style(method, frame)
            canvas.plot(lines[method], width, colour, plot)
            (ends,) = self._in_pixels([frame.snapshots[method].ends])
            canvas.scatter(ends, 9, colour, plot)
        if self.view.nodes:
            first = next(iter(lines))
            nodes = np.concatenate([np.empty((0, 2)), *lines[first]])
            canvas.scatter(nodes, 5.5, self._style(first, frame)[0], plot)
        if not shaded.curves:
            x, y = plot.place(np.array([0.5, 0.5]))
            canvas.text(x, y + 5 * unit, "no curve left", NORMAL, MUTED, align=0.5)

    def _caption(self, canvas: Canvas, frame: Frame) -> None:
        """Each method's latest event, and its end if that has passed, above the curves."""
        past = {m: (event.kind, event.time) for m, event in self.events if event.time <= frame.time}
        ended = [
            (f"{METHOD_NAMES[method]} ended", self.scene.methods[method].times[-1])
            for method, snapshot in frame.snapshots.items()
            if snapshot.ended
        ]
        items = (f"{what} at t = {number(time)}" for what, time in [*past.values(), *ended])
        plot = self.background.plot
        caption = fonts.shortened(
            ";  ".join(dict.fromkeys(items)),
            lambda text: canvas.length(text, SMALL + 1) <= plot.width,
        )
        canvas.text(plot.left, plot.top - CAPTION * canvas.unit, caption, SMALL + 1, EVENT)

    def _legend(self, canvas: Canvas, frame: Frame) -> None:
        unit, baseline = canvas.unit, self.background.legend
        x, y = (EDGE + 4) * unit, baseline - 4.5 * unit
        for method, snapshot in frame.snapshots.items():
            colour, width = self._style(method, frame)
            canvas.plot([np.array([[x, y], [x + 22 * unit, y]])], width, colour)
            label = self.scene.label(method)
            canvas.text(x + 32 * unit, baseline, label, SMALL + 1, MUTED if snapshot.ended else INK)
            x += canvas.length(label, SMALL + 1) + 58 * unit

    def _history(self, canvas: Canvas, frame: Frame, box: Box) -> None:
        assert self.chart is not None
        lines = {method: box.place(self.chart.until(method, frame.time)) for method in self.styles}
        for method, (colour, width) in self.styles.items():
            canvas.plot([lines[method]], width, colour, box.grown(8)._replace(top=box.top))
            canvas.scatter(box.place(self.chart.at(method, frame.time)), width + 7, colour)
        events = [
            self.chart.before(m, event.time) for m, event in self.events if event.time <= frame.time
        ]
        places = box.place(np.reshape(events, (-1, 2)))
        canvas.scatter(places, 9, EVENT)
        canvas.scatter(places, 5, PAPER)
