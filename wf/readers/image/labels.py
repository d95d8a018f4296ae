"""Label images: each value or colour is an object, bounded by the edges of its pixels."""

from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from wf._ext import labels as kernel
from wf.errors import InputError
from wf.limits import MAX_NODES, MAX_OBJECTS
from wf.readers.image.raster import Raster, border
from wf.readers.objects import Axes, Object

# Colours are packed as 0xRRGGBBAA, and every clear pixel is 0.
_BLACK, _WHITE = 0x000000FF, 0xFFFFFFFF


class LabelImage(NamedTuple):
    values: NDArray  # [row from the top, column]
    background: Any  # one of the values' type, which need not occur
    name: Callable[[Any], str]
    numeric: bool  # whether the values are quantities, and not colours or a palette's indices


def label_image(raster: Raster) -> LabelImage:
    """What has no data counts as background."""
    image = _label_image(raster)
    if raster.missing is None:
        return image
    background = image.values.dtype.type(image.background)
    return image._replace(values=np.where(raster.missing, background, image.values))


def _label_image(raster: Raster) -> LabelImage:
    pixels = raster.pixels
    if pixels.ndim == 3:
        colours = np.ascontiguousarray(pixels).view(">u4")[..., 0].astype(np.uint32)
        colours[pixels[..., 3] == 0] = 0
        if raster.indices is not None:
            return _by_palette(raster.indices, colours)
        is_grey = all((pixels[..., 0] == pixels[..., channel]).all() for channel in (1, 2))
        if not is_grey or (pixels[..., 3] < 255).any():
            return LabelImage(colours, _ground_colour(colours), _colour_name, numeric=False)
        pixels = pixels[..., 0]
    values = pixels.astype(np.uint8) if pixels.dtype == bool else pixels
    if values.dtype.kind == "f":
        values = values.astype(np.float64 if values.itemsize > 8 else values.dtype) + 0  # not −0
    paper = values.dtype == np.uint8 and _fills_border(values == 255)
    background = values.dtype.type(255 * paper)
    return LabelImage(values, background, _number_name, numeric=True)


def on_the_border(image: LabelImage) -> str:
    """The name of the label that holds most of the border, if one does."""
    usual = _usual_on_border(image.values)
    return image.name(usual) if _fills_border(image.values == usual) else ""


def objects(image: LabelImage, axes: Axes) -> list[Object]:
    """In the order of their labels."""
    values = image.values.astype(image.values.dtype.newbyteorder("="), copy=False)
    if values.dtype.kind == "f" and not np.isfinite(values).all():
        raise InputError("some pixels are NaN or infinite; give them the background's value")
    unsigned = f"u{values.itemsize}"
    background = int(np.array(image.background, dtype=values.dtype).view(unsigned))
    framed = np.full(np.add(values.shape, 2), background, dtype=unsigned)
    framed[1:-1, 1:-1] = values.view(unsigned)
    if kernel.count_points(framed, background) > MAX_NODES:
        raise InputError(f"its labels' borders have more than {MAX_NODES:,} points; crop it")
    corners, ends, bits = kernel.trace(framed, background)
    labels, label_of_ring = np.unique(bits.view(values.dtype), return_inverse=True)
    if not len(labels):
        raise InputError("the image is all background, so it shows no label")
    if len(labels) > MAX_OBJECTS:
        raise InputError(f"it has more than {MAX_OBJECTS:,} labels; crop it")
    points = np.column_stack([corners[:, 1] - 1.5, len(values) + 0.5 - corners[:, 0]])
    found = [Object(image.name(label), [], {}, axes) for label in labels]
    start = 0
    for index, end in zip(label_of_ring.tolist(), ends.tolist(), strict=True):
        found[index].curves.append(points[start:end])
        start = end
    return found


def _by_palette(indices: NDArray, colours: NDArray[np.uint32]) -> LabelImage:
    """Index 0 is the background, unless some are clear, or white or black lies all round."""
    for ground in (colours == 0, colours == _WHITE, colours == _BLACK):
        if ground.any() and (_fills_border(ground) or (colours[ground][0] == 0)):
            # A palette may have one colour twice; only the clear ones are merged.
            background = np.bincount(indices[ground]).argmax().astype(indices.dtype)
            merged = np.where(colours == 0, background, indices)
            return LabelImage(merged, background, str, numeric=False)
    return LabelImage(indices, indices.dtype.type(0), str, numeric=False)


def _ground_colour(colours: NDArray[np.uint32]) -> int:
    """What is clear; or else the colour that lies all round; or else black; or else white."""
    usual = int(_usual_on_border(colours))
    if (colours == 0).any():
        return 0
    if _fills_border(colours == usual):
        return usual
    return _BLACK if usual != _WHITE and (colours == _BLACK).any() else _WHITE


def _usual_on_border(values: NDArray) -> Any:
    tones, counts = np.unique(border(values), return_counts=True)
    return tones[counts.argmax()]


def _fills_border(where: NDArray[np.bool_]) -> bool:
    return bool(border(where).mean() > 0.75)


def _colour_name(colour: int) -> str:
    return f"#{colour >> 8:06x}" if colour & 255 == 255 else f"#{colour:08x}"


def _number_name(value: Any) -> str:
    return str(int(value)) if value % 1 == 0 else str(value)
