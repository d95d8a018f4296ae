"""An image file as one tone a pixel, the way up that it looks."""

import struct
import warnings
from pathlib import Path
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray
from PIL import Image, ImageOps, UnidentifiedImageError

from wf.errors import InputError
from wf.limits import MAX_IMAGE_PIXELS

_FORMATS = ("PNG", "TIFF", "JPEG", "BMP", "GIF")
_TOO_LARGE = f"the image has more than {MAX_IMAGE_PIXELS:,} pixels; crop it or scale it down"
_FAINT = 32  # of 255: a smaller spread of colour is one paint


class Tones(NamedTuple):
    values: NDArray[np.float32]  # [row from the top, column]; higher is lighter, or more opaque
    is_opacity: bool


def read_tones(path: Path) -> Tones:
    pixels = _pixels(path)
    if pixels.ndim == 2:
        return Tones(pixels.astype(np.float32), is_opacity=False)
    colours, alpha = pixels[..., :3], pixels[..., 3]
    solid = alpha > alpha.max() // 2
    if solid.all() or not solid.any():
        return Tones(_contrast(colours, border(colours)), is_opacity=False)
    if border(solid).mean() < 0.5 or np.ptp(colours[solid], axis=0).max() < _FAINT:
        return Tones(alpha.astype(np.float32), is_opacity=True)
    # A picture on an opaque ground, which has a few clear pixels: they count as ground.
    return Tones(_contrast(colours, border(colours)[border(solid)]) * solid, is_opacity=False)


def border(values: NDArray) -> NDArray:
    return np.concatenate([values[0], values[-1], values[1:-1, 0], values[1:-1, -1]])


def _contrast(colours: NDArray, rim: NDArray) -> NDArray[np.float32]:
    """How far each colour is from the rim's usual one, signed so that the lighter side is higher.

    Grey values would lose red on green, and put yellow with a white ground.
    """
    luma = np.array([0.299, 0.587, 0.114])
    ground = rim[np.argsort(rim @ luma)[len(rim) // 2]]
    distance = np.zeros(colours.shape[:2], dtype=np.float32)
    for channel, level in enumerate(ground):
        np.maximum(distance, np.abs(colours[..., channel] - np.float32(level)), out=distance)
    farthest = colours[np.unravel_index(np.argmax(distance), distance.shape)]
    return distance if farthest @ luma >= ground @ luma else -distance


def _pixels(path: Path) -> NDArray:
    """Grey values at their full depth, or else RGBA."""
    with path.open("rb") as file, warnings.catch_warnings(action="ignore"):
        try:
            image = Image.open(file, formats=_FORMATS)
            if image.width * image.height > MAX_IMAGE_PIXELS:
                raise InputError(_TOO_LARGE)
            # A camera's JPEG carries its preview as a second frame.
            if image.format != "MPO" and getattr(image, "n_frames", 1) > 1:
                raise InputError("this is a stack of images; save the one slice that you want")
            ImageOps.exif_transpose(image, in_place=True)
            deep = image.mode == "F" or image.mode.startswith("I")
            grey = image.mode in ("1", "L") and not image.has_transparency_data
            return np.asarray(image if deep or grey else image.convert("RGBA"))
        except Image.DecompressionBombError:
            raise InputError(_TOO_LARGE) from None
        except InputError:
            raise
        except UnidentifiedImageError:
            raise InputError("this is no image that wf can read; save it as an 8-bit PNG") from None
        except (OSError, ValueError, SyntaxError, TypeError, EOFError, struct.error) as error:
            raise InputError(f"the image is damaged ({error}); save it again") from None
