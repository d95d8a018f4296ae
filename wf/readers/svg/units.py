"""Lengths, transforms and viewports. The library skips what it cannot parse, so this checks."""

import re
from collections.abc import Mapping
from math import hypot, isfinite, sqrt
from xml.etree.ElementTree import Element

import numpy as np
from svgelements import Length, Matrix, Viewbox

from wf.errors import InputError
from wf.geometry.arrays import Points

Viewport = tuple[float, float]  # the width and height that a percentage refers to

_NUMBER = r"[+-]?(?:[0-9]+(?:\.[0-9]+)?|\.[0-9]+)(?:[eE][+-]?[0-9]+)?"
_LENGTH = re.compile(rf"\s*{_NUMBER}(?:px|pt|pc|mm|cm|in|%)?\s*")
_STEP = r"(?:matrix|translate[XY]?|scale[XY]?|rotate|skew[XY])\s*\([^()]+\)"
_UNSIZED = (300.0, 150.0)  # what a browser gives a drawing that states no size


def numbers(text: str) -> list[float]:
    if re.sub(rf"{_NUMBER}|[\s,]", "", text):
        raise InputError(f"{text[:40]!r} is not a list of numbers")
    return [float(number) for number in re.findall(_NUMBER, text)]


def length(
    attributes: Mapping[str, str], name: str, viewport: Viewport, default: str = "0"
) -> float:
    text = attributes.get(name, default)
    if not _LENGTH.fullmatch(text):
        raise InputError(f'{name}="{text[:40]}" is not a length that wf knows; give it in px')
    if name == "r":
        whole = hypot(*viewport) / sqrt(2)
    else:
        whole = viewport[name == "height" or name.endswith("y")]
    return float(Length(text).value(ppi=96.0, relative_length=whole))


def transform(text: str) -> Matrix:
    refusal = InputError(f'transform="{text[:60]}" cannot be read; save as plain SVG')
    if text.strip() == "none":
        return Matrix()
    if re.sub(rf"{_STEP}|[\s,]", "", text):
        raise refusal
    for arguments in re.findall(r"\(([^()]+)\)", text):
        numbers(re.sub("px|deg", "", arguments))
    try:
        return Matrix(text)
    except (ValueError, TypeError, IndexError):
        raise refusal from None


def fitted(element: Element, width: float, height: float) -> tuple[Matrix, Viewport]:
    """The map from an element's viewBox to a viewport of that size, and the size inside."""
    box = _view_box(element)
    if box is None:
        return Matrix(), (width, height)
    aspect = element.get("preserveAspectRatio")
    return Matrix(Viewbox.viewbox_transform(0, 0, width, height, *box, aspect)), (box[2], box[3])


def page(root: Element) -> tuple[Matrix, Viewport, Points | None]:
    """The map that makes y count up from the page's foot, its size, and its corners if known."""
    size = [
        length(root.attrib, name, _UNSIZED)
        for name in ("width", "height")
        if not root.get(name, "%").strip().endswith(("%", "auto", "em"))
    ]
    box = _view_box(root) or ([0.0, 0.0, *size] if len(size) == 2 else None)
    if box is None:
        return Matrix(1, 0, 0, -1, 0, 0), _UNSIZED, None
    left, top, width, height = box
    stretch = 1.0
    if root.get("preserveAspectRatio", "").strip() == "none" and len(size) == 2 and min(size) > 0:
        stretch = size[1] / size[0] * width / height
    corners = np.array([[left, 0.0], [left + width, stretch * height]])
    return Matrix(1, 0, 0, -stretch, 0, stretch * (top + height)), (width, height), corners


def _view_box(element: Element) -> list[float] | None:
    box = numbers(element.get("viewBox", ""))
    if box and (len(box) != 4 or min(box[2:]) <= 0 or not all(map(isfinite, box))):
        raise InputError("viewBox must be x, y, and a positive width and height")
    return box or None
