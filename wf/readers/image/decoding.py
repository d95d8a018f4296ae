"""An image file to its pixels by Pillow, the way up that it looks."""

import struct
import warnings
from pathlib import Path
from typing import BinaryIO

import numpy as np
from numpy.typing import NDArray
from PIL import Image, ImageOps, UnidentifiedImageError

from wf.errors import InputError
from wf.readers.image.raster import (
    STACK,
    TOO_LARGE,
    Raster,
    Storage,
    from_deep_colour,
    require_size,
)

_FORMATS = ("PNG", "TIFF", "JPEG", "BMP", "GIF")
# Pillow keeps the high byte of each channel of a 16-bit PNG. Told that the file has the second
# layout, it gives the low bytes: all in their place, or for grey with alpha in these two channels.
_LOW_BYTES = {
    "RGB;16B": ("RGB;16L", [0, 1, 2], [0, 1, 2]),
    "RGBA;16B": ("RGBA;16L", [0, 1, 2, 3], [0, 1, 2, 3]),
    "LA;16B": ("RGBA", [0, 3], [1, 3]),
}


def by_pillow(path: Path, page: int | None = None, high_bytes: bool = False) -> Raster:
    """With `high_bytes`, a colour has only 8 bits, as formats 1 and 2 read it."""
    with path.open("rb") as file, warnings.catch_warnings(action="ignore"):
        try:
            image = Image.open(file, formats=_FORMATS)
            if page:
                image.seek(page)
            require_size(image.width * image.height)
            # A camera's JPEG carries its preview as a second frame.
            if page is None and image.format != "MPO" and getattr(image, "n_frames", 1) > 1:
                raise InputError(STACK)
            layout = image.tile[0].args if image.format == "PNG" and image.tile else None
            ImageOps.exif_transpose(image, in_place=True)
            if isinstance(layout, str) and layout in _LOW_BYTES and not high_bytes:
                return from_deep_colour(Storage(_deep_samples(file, image, layout)))
            return _raster(image)
        except Image.DecompressionBombError:
            raise InputError(TOO_LARGE) from None
        except InputError:
            raise
        except UnidentifiedImageError:
            raise InputError("this is no image that wf can read; save it as an 8-bit PNG") from None
        except (
            OSError,
            ValueError,
            SyntaxError,
            TypeError,
            EOFError,
            LookupError,
            OverflowError,
            struct.error,
        ) as error:
            raise InputError(f"the image is damaged ({error}); save it again") from None


def _raster(image: Image.Image) -> Raster:
    deep = image.mode == "F" or image.mode.startswith("I")
    grey = image.mode in ("1", "L") and not image.has_transparency_data
    pixels = np.asarray(image if deep or grey else image.convert("RGBA"))
    samples = np.asarray(image) if image.mode in ("1", "L", "LA", "P", "RGB") else pixels
    palette = None
    if image.mode == "P":
        palette = 257 * np.array(image.getpalette("RGB"), dtype=np.uint16).reshape(-1, 3).T
    return Raster(
        pixels,
        Storage(samples, palette, image.info.get("transparency")),
        samples if image.mode == "P" else None,
        lossy=image.format in ("JPEG", "MPO"),
    )


def _deep_samples(file: BinaryIO, image: Image.Image, layout: str) -> NDArray[np.uint16]:
    other_layout, high_channels, low_channels = _LOW_BYTES[layout]
    high = np.asarray(image)[..., high_channels]
    again = Image.open(file, formats=["PNG"])
    again.tile = [again.tile[0]._replace(args=other_layout)]
    ImageOps.exif_transpose(again, in_place=True)
    return high.astype(np.uint16) << 8 | np.asarray(again)[..., low_channels]
