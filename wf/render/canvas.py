"""Antialiased lines, fills and text on an array of pixels."""

import functools
from collections.abc import Iterable
from itertools import groupby
from typing import NamedTuple, TypeAlias

import numpy as np
from numpy.typing import NDArray
from PIL import Image, ImageDraw
from PIL.ImageFont import FreeTypeFont

from wf._ext import raster
from wf.geometry.arrays import Floats, Points
from wf.render import fonts
from wf.render.theme import Colour

Pixels: TypeAlias = NDArray[np.uint32]  # [row, column], each 0xBBGGRR
_FINER = 3  # text is set this much larger and reduced, since hinting spaces small letters unevenly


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
    return int.from_bytes(colour, "little")


def unpacked(pixels: Pixels) -> NDArray[np.uint8]:
    """With red, green and blue along a last axis."""
    return pixels.astype("<u4")[..., None].view(np.uint8)[..., :3]


def segments(lines: Iterable[Points], closed: bool = False) -> Floats:
    pairs = [np.hstack([p, np.roll(p, -1, axis=0)])[: None if closed else -1] for p in lines]
    return np.concatenate([np.empty((0, 4)), *pairs])


def dots(points: Points) -> Floats:
    return np.tile(np.reshape(points, (-1, 2)), 2)


class Canvas:
    """Positions are in pixels. Line widths and font sizes are in units of `unit` pixels."""

    def __init__(self, pixels: Pixels, unit: float) -> None:
        self.pixels, self.unit = pixels, unit
        self.box = Box(0, 0, pixels.shape[1], pixels.shape[0])

    def within(self, box: Box) -> Pixels:
        left, top, right, bottom = (max(0, edge) for edge in box)
        return self.pixels[top:bottom, left:right]

    def rectangle(self, box: Box, colour: Colour) -> None:
        self.within(box)[:] = packed(colour)

    def stroke(self, edges: Floats, width: float, colour: Colour, clip: Box | None = None) -> None:
        if not len(edges):
            return
        width = max(1.0, width * self.unit)
        clip = clip or self.box
        ends = edges.reshape(-1, 2).T
        low = np.clip([x.min() - width for x in ends], clip[:2], clip[2:])
        high = np.clip([x.max() + width + 1 for x in ends], clip[:2], clip[2:])
        box = Box(*map(int, (*low, *high)))
        coverage = raster.stroke(edges - box[:2] * 2, width, box.height, box.width)
        self._paint(coverage, colour, box.left, box.top)

    def fill(self, edges: Floats, colour: Colour, clip: Box) -> None:
        coverage = raster.fill(edges - clip[:2] * 2, clip.height, clip.width)
        self._paint(coverage, colour, clip.left, clip.top)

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
        if align:
            x -= align * self.length(text, size, bold)
        for run, font in self._runs(text, size, bold):
            coverage, left, top = _lettering(run, font)
            self._paint(coverage, colour, round(x) + left, round(baseline) + top)
            x += _advance(run, font)

    def length(self, text: str, size: float, bold: bool = False) -> float:
        return sum(_advance(run, font) for run, font in self._runs(text, size, bold))

    def _runs(self, text: str, size: float, bold: bool) -> list[tuple[str, FreeTypeFont]]:
        return [
            (
                "".join(run),
                fonts.load(file or fonts.standard(), _FINER * max(1.0, size * self.unit)),
            )
            for file, run in groupby(text, lambda character: fonts.font_for(character, bold))
        ]

    def _paint(self, coverage: NDArray[np.uint8], colour: Colour, left: int, top: int) -> None:
        rows, columns = coverage.shape
        seen = self.within(Box(left, top, left + columns, top + rows))
        coverage = coverage[max(0, -top) :, max(0, -left) :]
        raster.blend(seen, coverage[: seen.shape[0], : seen.shape[1]], packed(colour))


@functools.lru_cache(maxsize=64)
def _lettering(text: str, font: FreeTypeFont) -> tuple[NDArray[np.uint8], int, int]:
    """The text's coverage, and its top left corner as seen from the start of the baseline."""
    edges = font.getbbox(text, anchor="ls")
    left, top, right, bottom = (int(edge // _FINER) for edge in edges)
    image = Image.new("L", (_FINER * (right + 1 - left), _FINER * (bottom + 1 - top)))
    ImageDraw.Draw(image).text((-_FINER * left, -_FINER * top), text, 255, font, anchor="ls")
    return np.asarray(image.reduce(_FINER)), left, top


@functools.lru_cache(maxsize=64)
def _advance(text: str, font: FreeTypeFont) -> float:
    return font.getlength(text) / _FINER
