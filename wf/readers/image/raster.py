"""An image's pixels, whichever file they came from."""

from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from wf.errors import InputError
from wf.limits import MAX_IMAGE_PIXELS

TOO_LARGE = f"the image has more than {MAX_IMAGE_PIXELS:,} pixels; crop it or scale it down"
STACK = "this is a stack of images; save the one slice that you want"


class Storage(NamedTuple):
    """How a file keeps its pixels: what it takes to write one like it."""

    samples: NDArray  # [row from the top, column], and then any channels
    palette: NDArray[np.uint16] | None = None  # [red, green or blue; index], as TIFF has it
    transparency: Any = None  # a PNG's, as Pillow has it
    tiff: dict[str, Any] | None = None  # the arguments of `tifffile.imwrite` that repeat its tags
    shape: tuple[int, ...] = ()  # of the whole stack, with its slices in order
    slices_last: bool = False  # whether the slices are the last axis of that, and not the first


class Raster(NamedTuple):
    pixels: NDArray  # [row from the top, column]: values at their full depth, or 8-bit RGBA
    storage: Storage
    indices: NDArray | None = None  # into the palette that gave the RGBA
    missing: NDArray[np.bool_] | None = None  # where the file says that it has no data
    white_is_zero: bool = False
    lossy: bool = False


class Slice(NamedTuple):
    raster: Raster
    ground: NDArray[np.bool_]  # where it was read as background


def require_size(pixels: int) -> None:
    if pixels > MAX_IMAGE_PIXELS:
        raise InputError(TOO_LARGE)


def border(values: NDArray) -> NDArray:
    return np.concatenate([values[0], values[-1], values[1:-1, 0], values[1:-1, -1]])


def from_deep_colour(storage: Storage) -> Raster:
    """From 16-bit channels, whose high bytes alone may not tell one label from the next."""
    samples = storage.samples
    has_alpha = samples.shape[2] in (2, 4)
    colours = samples[..., :-1] if has_alpha else samples
    colours = np.broadcast_to(colours, (*samples.shape[:2], 3))
    alpha = samples[..., -1] if has_alpha else np.full(samples.shape[:2], 0xFFFF, np.uint16)
    deep = np.dstack([colours, alpha]).astype(np.uint16, order="C")
    high = (deep >> 8).astype(np.uint8)
    codes, indices = np.unique(deep.view(np.uint64), return_inverse=True)
    distinct = codes.view(np.uint16).reshape(-1, 4)
    if len(np.unique(distinct >> 8, axis=0)) == len(distinct):
        return Raster(high, storage)
    if (distinct[:, :3] == distinct[:, :1]).all() and (distinct[:, 3] == 0xFFFF).all():
        return Raster(deep[..., 0], storage)
    if distinct[:, :3].max() <= 0xFF:
        return Raster(np.dstack([colours.astype(np.uint8), high[..., 3]]), storage)
    return Raster(high, storage, indices.reshape(samples.shape[:2]))
