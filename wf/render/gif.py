"""A looping GIF with one palette, streamed: each frame holds only the pixels that changed."""

from collections.abc import Iterable, Sequence
from typing import IO

import numpy as np
from numpy.typing import NDArray
from PIL import GifImagePlugin, Image

from wf.render.canvas import Pixels, unpacked
from wf.render.theme import Colour

_UNCHANGED = 0  # the transparent index
_KEEP_PREVIOUS = 1  # GIF's disposal method


class _Palette:
    def __init__(self, colours: Sequence[Colour]) -> None:
        self.colours = np.array([colours[0], *colours], dtype=np.uint8)
        self._known = np.zeros(1 << 24, dtype=np.uint8)  # only the pages in use take memory

    def indices(self, packed: Pixels) -> NDArray[np.uint8]:
        """The nearest entry to each pixel: always the same one, so that nothing flickers."""
        fresh = np.sort(packed[self._known[packed] == 0])
        fresh = np.append(fresh[:1], fresh[1:][fresh[1:] != fresh[:-1]])
        rgb = unpacked(fresh).astype(np.float32)
        entries = self.colours[1:].astype(np.float32)
        self._known[fresh] = 1 + ((entries**2).sum(axis=1) - 2 * rgb @ entries.T).argmin(axis=1)
        return self._known[packed]


def encode(
    file: IO[bytes], frames: Iterable[tuple[Pixels, float]], colours: Sequence[Colour]
) -> None:
    """Write images, each shown for its number of seconds, in at most 255 colours."""
    palette = _Palette(colours)
    shown = None
    for image, seconds in frames:
        pixels = image.ravel()
        if shown is None:
            shown = ~pixels
            screen = Image.new("P", image.shape[::-1])
            screen.putpalette(palette.colours.tobytes())
            file.writelines(GifImagePlugin.getheader(screen, info={"loop": 0})[0])
        changed = np.flatnonzero(pixels != shown)
        indices = np.full(len(pixels), _UNCHANGED, dtype=np.uint8)
        indices[changed] = palette.indices(pixels[changed])
        shown = pixels
        patch = Image.fromarray(indices.reshape(image.shape))
        box = patch.getbbox() or (0, 0, 1, 1)
        file.writelines(
            GifImagePlugin.getdata(
                patch.crop(box),
                offset=box[:2],
                duration=10 * max(2, round(100 * seconds)),  # browsers slow anything shorter
                transparency=_UNCHANGED,
                disposal=_KEEP_PREVIOUS,
            )
        )
    file.write(b";")
