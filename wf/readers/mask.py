"""Image masks: the contour halfway between the shape's tone and the background's."""

from pathlib import Path

import numpy as np
from numpy.typing import NDArray

from wf.errors import InputError
from wf.geometry.arrays import Points
from wf.geometry.contours import zero_level
from wf.limits import MAX_NODES
from wf.readers.cleaning import clean_curve, is_straight
from wf.readers.image import border, read_tones
from wf.readers.objects import Object, Reading, whole_file

_CLEAR_MAJORITY = 0.6
_THRESHOLD_IT = "threshold it to black and white first"


def read(path: Path, reading: Reading) -> list[Object]:
    return whole_file(_curves(path, reading.invert))


def _curves(path: Path, invert: bool | None) -> list[Points]:
    try:
        tones = read_tones(path)
        cover = _normalised(tones.values)
        if invert is None:
            invert = not tones.is_opacity and _has_light_background(cover > 0.5)
        if invert:
            cover = 1 - cover
        _require_mask(cover)
    except InputError as error:
        raise InputError(f"{path}: {error}") from None
    # A frame of background closes a shape that touches the border, along the image's edge.
    loops = zero_level(0.5 - np.pad(cover[::-1], 1).astype(np.float64))
    return [clean_curve(loop - 1, str(path)) for loop in loops if not is_straight(loop)]


def _normalised(tones: NDArray[np.float32]) -> NDArray[np.float32]:
    """Tones scaled so that the usual dark one is 0 and the usual light one 1."""
    if not np.isfinite(tones).all():
        raise InputError("some pixels are NaN or infinite; give them the background's value")
    dark, light = tones.min(), tones.max()
    if dark == light:
        raise InputError("the image is all one tone, so it shows no shape")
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
