"""Image masks: the contour halfway between the shape's tone and the background's."""

import numpy as np
from numpy.typing import NDArray

from wf.errors import InputError
from wf.geometry.arrays import Points
from wf.geometry.contours import zero_level
from wf.limits import MAX_NODES
from wf.readers.cleaning import clean_loops
from wf.readers.image.raster import Raster, border

_CLEAR_MAJORITY = 0.6
_FAINT = 32  # of 255: a smaller spread of colour is one paint
_THRESHOLD_IT = "set `labels = true` if each tone is an object, or threshold it first"


def cover(raster: Raster, invert: bool | None) -> NDArray[np.float32]:
    """How much of each pixel is the shape's.

    `invert` says whether the shape is the dark tone; None leaves that to the border.
    """
    tones, is_opacity = _tones(raster)
    shares = _normalised(tones)
    if invert is None:
        invert = not is_opacity and _has_light_background(shares > 0.5)
    if invert:
        shares = 1 - shares
    if raster.missing is not None:
        shares[raster.missing] = 0
    _require_mask(shares)
    return shares


def contours(cover: NDArray[np.float32]) -> list[Points]:
    """With the shape on their left."""
    # A frame of background closes a shape that touches the border, along the image's edge.
    loops = zero_level(0.5 - np.pad(cover[::-1], 1).astype(np.float64))
    if not (curves := clean_loops([loop - 1 for loop in loops], "a contour")):
        raise InputError("it shows no shape; check `invert`")
    return curves


def _tones(raster: Raster) -> tuple[NDArray[np.float32], bool]:
    """One tone a pixel, higher where it is lighter; and whether that stands for opacity."""
    pixels, missing = raster.pixels, raster.missing
    if missing is not None and not missing.all():
        known = pixels[~missing]
        if (known == known[0]).all():  # all that has data is the shape
            return (~missing).astype(np.float32), True
        pixels = pixels.copy()
        pixels[missing] = known.min() if pixels.ndim == 2 else known[known.sum(axis=1).argmin()]
    if pixels.ndim == 2:
        return _grey_tones(pixels) * np.float32(-1 if raster.white_is_zero else 1), False
    colours, alpha = pixels[..., :3], pixels[..., 3]
    solid = alpha > alpha.max() // 2
    if solid.all() or not solid.any():
        return _contrast(colours, border(colours)), False
    if border(solid).mean() < 0.5 or np.ptp(colours[solid], axis=0).max() < _FAINT:
        return alpha.astype(np.float32), True
    # A picture on an opaque ground, which has a few clear pixels: they count as ground.
    return _contrast(colours, border(colours)[border(solid)]) * solid, False


def _grey_tones(pixels: NDArray) -> NDArray[np.float32]:
    with np.errstate(over="ignore"):
        tones = pixels.astype(np.float32)
    if pixels.dtype.kind in "iu" and tones.min() == tones.max():
        tones = (pixels - pixels.min()).astype(np.float32)  # they may differ in their last bits
    return tones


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


def _normalised(tones: NDArray[np.float32]) -> NDArray[np.float32]:
    """Tones scaled so that the usual dark one is 0 and the usual light one 1."""
    if not np.isfinite(tones).all():
        raise InputError("some pixels are NaN or infinite; give them the background's value")
    dark, light = tones.min(), tones.max()
    if dark == light:
        raise InputError("the image is all one tone, so it shows no shape")
    if max(light, -dark) > np.finfo(np.float32).max / 2:
        return _normalised(tones / np.float32(4))  # their difference would overflow
    # Medians, since noise and JPEG's ringing overshoot both tones.
    is_light = tones - dark > (light - dark) / 2
    dark, light = np.median(tones[~is_light]), np.median(tones[is_light])
    return np.clip((tones - dark) / (light - dark), 0, 1)


def _has_light_background(light: NDArray[np.bool_]) -> bool:
    share, corners = border(light).mean(), light[[0, 0, -1, -1], [0, -1, 0, -1]].sum()
    if share > _CLEAR_MAJORITY and corners >= 2:
        return True
    if share < 1 - _CLEAR_MAJORITY and corners <= 2:
        return False
    raise InputError(
        f"the border is {share:.0%} light, with {corners} light corners, so either tone may be "
        "the shape; set `invert = false` for a light shape, or `invert = true` for a dark one"
    )


def _require_mask(cover: NDArray[np.float32]) -> None:
    """Refuse a picture in which the choice of threshold would decide what the shape is."""
    inside, between = cover > 0.5, (cover > 0.15) & (cover < 0.7)
    if between.mean() > 0.25:
        raise InputError(
            f"this is no mask: {between.mean():.0%} of it is mid-tones; {_THRESHOLD_IT}"
        )
    # An antialiased edge is a slope; a third tone is a plateau.
    middle = cover[1:-1, 1:-1]
    plateau = between[1:-1, 1:-1]
    for neighbour in (cover[:-2, 1:-1], cover[2:, 1:-1], cover[1:-1, :-2], cover[1:-1, 2:]):
        plateau = plateau & (middle == neighbour)
    if plateau.sum() > max(4, between.sum() / 4):
        raise InputError(f"the image has more than two tones, as labels do; {_THRESHOLD_IT}")
    if (inside[1:] != inside[:-1]).sum() + (inside[:, 1:] != inside[:, :-1]).sum() > MAX_NODES:
        raise InputError(f"its contours have more than {MAX_NODES:,} points; remove the noise")
