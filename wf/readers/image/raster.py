"""An image's pixels, whichever file they came from."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from wf.errors import InputError
from wf.limits import MAX_IMAGE_PIXELS

TOO_LARGE = f"the image has more than {MAX_IMAGE_PIXELS:,} pixels; crop it or scale it down"
STACK = "this is a stack of images; save the one slice that you want"


class Raster(NamedTuple):
    pixels: NDArray  # [row from the top, column]: values at their full depth, or 8-bit RGBA
    indices: NDArray[np.uint8] | None = None  # into the palette that gave the RGBA
    missing: NDArray[np.bool_] | None = None  # where the file says that it has no data
    white_is_zero: bool = False
    lossy: bool = False


def require_size(pixels: int) -> None:
    if pixels > MAX_IMAGE_PIXELS:
        raise InputError(TOO_LARGE)


def border(values: NDArray) -> NDArray:
    return np.concatenate([values[0], values[-1], values[1:-1, 0], values[1:-1, -1]])
