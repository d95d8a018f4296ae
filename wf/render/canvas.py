"""Lines, fills and text on an array of pixels, by matplotlib's Agg renderer.

An animation has no `Figure`, which even with blitting takes 2.4 times as long to draw the same
frames (`python -m benchmarks pictures`).
"""

import functools
import math
import sys
from collections.abc import Sequence
from typing import NamedTuple, TypeAlias

import numpy as np
from matplotlib.backend_bases import GraphicsContextBase
from matplotlib.backends.backend_agg import RendererAgg
from matplotlib.path import Path
from matplotlib.transforms import Affine2D, Bbox
from numpy.typing import NDArray

from wf.geometry.arrays import Points
from wf.render import fonts
from wf.render.style import Colour

Pixels: TypeAlias = NDArray[np.uint32]  # [row, column], each the bytes red, green, blue and alpha
_DPI = 72  # so that a point is a pixel


class Box(NamedTuple):
    """Whole pixels; right and bottom are just past the last."""

    left: int
    top: int
    right: int
    bottom: int

    @property
    def width(self) -> int:
        return self.right - self.left

    @property
    def height(self) -> int:
        return self.bottom - self.top

    def place(self, unit: Points) -> Points:
        """From the unit square, with y up, to pixels."""
        return (self.left, self.bottom - 1) + unit * (self.width - 1, 1 - self.height)

    def grown(self, margin: int) -> "Box":
        return Box(self.left - margin, self.top - margin, self.right + margin, self.bottom + margin)


def packed(colour: Colour) -> int:
    return int.from_bytes([*colour, 255], sys.byteorder)


def unpacked(pixels: Pixels) -> NDArray[np.uint8]:
    """With red, green and blue along a last axis."""
    return pixels[..., None].view(np.uint8)[..., :3]


def compound_path(lines: Sequence[Points]) -> Path:
    """Filled, it covers where the winding number is not 0: a hole runs clockwise."""
    sizes = np.array([len(line) for line in lines], dtype=int)
    codes = np.full(sizes.sum(), Path.LINETO)
    codes[sizes.cumsum() - sizes] = Path.MOVETO
    return Path(np.concatenate([np.empty((0, 2)), *lines]), codes)


class Canvas:
    """Pixel [row, column] is centred on (column, row). Sizes are in units of `unit` pixels."""

    def __init__(self, width: int, height: int, unit: float) -> None:
        self.box, self.unit = Box(0, 0, width, height), unit
        self._agg = RendererAgg(width, height, _DPI)
        self._to_agg = Affine2D().scale(1, -1).translate(0.5, height - 0.5)
        self.pixels: Pixels = np.asarray(self._agg.buffer_rgba()).view(np.uint32)[..., 0]

    def within(self, box: Box) -> Pixels:
        left, top, right, bottom = (max(0, edge) for edge in box)
        return self.pixels[top:bottom, left:right]

    def rectangle(self, box: Box, colour: Colour) -> None:
        self.within(box)[:] = packed(colour)

    def plot(
        self, lines: Sequence[Points], width: float, colour: Colour, clip: Box | None = None
    ) -> None:
        gc = self._gc(max(1.0, width * self.unit), colour, clip)
        self._agg.draw_path(gc, compound_path(lines), self._to_agg)

    def fill(self, lines: Sequence[Points], colour: Colour, clip: Box) -> None:
        gc = self._gc(0, colour, clip)
        self._agg.draw_path(gc, compound_path(lines), self._to_agg, gc.get_rgb())

    def scatter(self, points: Points, size: float, colour: Colour, clip: Box | None = None) -> None:
        # As short lines with round caps, since Agg's markers jump by whole pixels.
        self.plot(
            list(np.reshape(points, (-1, 1, 2)) + np.array([[0.0], [1e-3]])), size, colour, clip
        )

    def text(
        self,
        x: float,
        baseline: float,
        text: str,
        size: float,
        colour: Colour,
        align: float = 0.0,
        bold: bool = False,
    ) -> None:
        """`align` is the share of the text that lies left of x."""
        if text:
            image, margin = _text_image(text, size * self.unit, bold, colour)
            left = round(x - align * self.length(text, size, bold)) - margin
            bottom = self.box.bottom - round(baseline) - margin
            self._agg.draw_image(self._agg.new_gc(), left, bottom, image)

    def length(self, text: str, size: float, bold: bool = False) -> float:
        return _text_width(text, size * self.unit, bold) if text else 0.0

    def _gc(self, width: float, colour: Colour, clip: Box | None) -> GraphicsContextBase:
        gc = self._agg.new_gc()
        gc.set_foreground((colour[0] / 255, colour[1] / 255, colour[2] / 255, 1.0), isRGBA=True)
        gc.set_linewidth(width)
        gc.set_capstyle("round")
        gc.set_snap(False)
        if clip:
            low, high = self.box.bottom - clip.bottom, self.box.bottom - clip.top
            gc.set_clip_rectangle(Bbox([[clip.left, low], [clip.right, high]]))
        return gc


@functools.lru_cache(maxsize=64)
def _text_image(
    text: str, size: float, bold: bool, colour: Colour
) -> tuple[NDArray[np.uint8], int]:
    """RGBA from the bottom row up, and the margin left of the text and below its baseline."""
    margin = math.ceil(size / 2)
    canvas = Canvas(math.ceil(_text_width(text, size, bold)) + 2 * margin, 4 * margin, 1.0)
    font = fonts.properties(text, size, bold)
    canvas._agg.draw_text(canvas._gc(0, colour, None), margin, 3 * margin, text, font, 0)
    return np.asarray(canvas._agg.buffer_rgba())[::-1].copy(), margin


@functools.lru_cache(maxsize=64)
def _text_width(text: str, size: float, bold: bool) -> float:
    font = fonts.properties(text, size, bold)
    return RendererAgg(1, 1, _DPI).get_text_width_height_descent(text, font, False)[0]
