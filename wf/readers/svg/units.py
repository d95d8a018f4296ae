"""Lengths, transforms and viewports. The library skips what it cannot parse, so this checks."""

import re
from collections.abc import Mapping
from math import hypot, isfinite, sqrt
from typing import NamedTuple
from xml.etree.ElementTree import Element

import numpy as np
from svgelements import Length, Matrix, Viewbox

from wf.errors import InputError
from wf.geometry.arrays import Points
from wf.readers.objects import Axes

Viewport = tuple[float, float]  # the width and height that a percentage refers to

_NUMBER = r"[+-]?(?:[0-9]+(?:\.[0-9]*)?|\.[0-9]+)(?:[eE][+-]?[0-9]+)?"
_LENGTH = re.compile(rf"\s*{_NUMBER}(?:px|pt|pc|mm|cm|in|%)?\s*")
_STEP = r"(?:matrix|translate[XY]?|scale[XY]?|rotate|skew[XY])\s*\([^()]+\)"
_PLACES = {"left": "0", "top": "0", "center": "50%", "right": "100%", "bottom": "100%"}
_UNSIZED = (300.0, 150.0)  # what a browser gives a drawing that states no size


class Page(NamedTuple):
    matrix: Matrix  # makes y count up from the page's foot
    viewport: Viewport
    view_box: tuple[float, float, float, float] | None = None  # these three, if it states a size
    corners: Points | None = None  # two opposite ones
    visible: Points | None = None  # all four; wider than the viewBox if their shapes differ


def without_bare_points(text: str) -> str:
    """SVG allows "10." and "1.e3", and svgelements does not."""
    return re.sub(r"(?<=[0-9])\.(?![0-9])", ".0", text)


def corners(x: float, y: float, width: float, height: float) -> Points:
    return np.array([[x, y], [x + width, y], [x + width, y + height], [x, y + height]], dtype=float)


def numbers(text: str) -> list[float]:
    if re.sub(rf"{_NUMBER}|[\s,]", "", text):
        raise InputError(f"{text[:40]!r} is not a list of numbers")
    return [float(number) for number in re.findall(_NUMBER, text)]


def is_length(text: str) -> bool:
    return bool(_LENGTH.fullmatch(text))


def length(
    attributes: Mapping[str, str], name: str, viewport: Viewport, default: str = "0"
) -> float:
    text = attributes.get(name, default)
    if not is_length(text):
        raise InputError(f'{name}="{text[:40]}" is not a length that wf knows; give it in px')
    if name in ("r", "stroke-width"):
        whole = hypot(*viewport) / sqrt(2)
    else:
        whole = viewport[name == "height" or "y" in name]
    return float(Length(without_bare_points(text).strip()).value(ppi=96.0, relative_length=whole))


def transform(text: str) -> Matrix:
    refusal = InputError(f'transform="{text[:60]}" cannot be read; save as plain SVG')
    if text.strip() == "none":
        return Matrix()
    if re.sub(rf"{_STEP}|[\s,]", "", text):
        raise refusal
    for arguments in re.findall(r"\(([^()]+)\)", text):
        numbers(re.sub("px|deg", "", arguments))
    try:
        return Matrix(without_bare_points(text))
    except (ValueError, TypeError, IndexError, ArithmeticError):
        raise refusal from None


def transform_about_origin(style: Mapping[str, str], viewport: Viewport) -> Matrix:
    matrix = transform(style["transform"])
    if "transform-origin" not in style or matrix.is_identity():
        return matrix
    words = [*style["transform-origin"].split(), "center", "center"][:2]
    if words[0] in ("top", "bottom") or words[1] in ("left", "right"):
        words.reverse()
    if style.get("transform-box", "view-box") != "view-box":
        raise InputError("a transform-box cannot be read; save as plain SVG")
    x, y = (
        length({name: _PLACES.get(word, word)}, name, viewport)
        for name, word in zip("xy", words, strict=True)
    )
    return Matrix.translate(-x, -y) * matrix * Matrix.translate(x, y)


def stroke_width(style: Mapping[str, str], viewport: Viewport) -> float:
    """One in unknown units counts as 1, as it changes no outline."""
    known = style["stroke-width"] != "1" and is_length(style["stroke-width"])
    return max(0.0, length(style, "stroke-width", viewport)) if known else 1.0


def fitted(element: Element, width: float, height: float) -> tuple[Matrix, Viewport]:
    """The map from an element's viewBox to a viewport of that size, and the size inside."""
    box = _view_box(element)
    if box is None:
        return Matrix(), (width, height)
    aspect = " ".join(element.get("preserveAspectRatio", "").removeprefix("defer").split()) or None
    try:
        matrix = Matrix(Viewbox.viewbox_transform(0, 0, width, height, *box, aspect))
    except (ValueError, TypeError, IndexError, ArithmeticError):
        raise InputError("a viewport's size or viewBox is out of range") from None
    return matrix, (box[2], box[3])


def page(root: Element) -> Page:
    size = [
        length(root.attrib, name, _UNSIZED)
        for name in ("width", "height")
        if not root.get(name, "%").strip().endswith(("%", "auto", "em"))
    ]
    box = _view_box(root) or ([0.0, 0.0, *size] if len(size) == 2 else None)
    if box is None:
        return Page(Matrix(1, 0, 0, -1, 0, 0), _UNSIZED)
    left, top, width, height = box
    stretch = 1.0
    if root.get("preserveAspectRatio", "").strip() == "none" and len(size) == 2 and min(size) > 0:
        stretch = size[1] / size[0] * width / height
    if not (1e-60 < stretch < 1e60 and max(map(abs, box)) < 1e60):
        raise InputError("the page's width, height or viewBox is out of range")
    matrix = Matrix(1, 0, 0, -stretch, 0, stretch * (top + height))
    x, y, across, down = box
    if len(size) == 2 and 1e-60 < min(size) <= max(size) < 1e60 and _view_box(root):
        fit, _ = fitted(root, *size)
        if fit.a > 0 and fit.d > 0:
            x, y, across, down = -fit.e / fit.a, -fit.f / fit.d, size[0] / fit.a, size[1] / fit.d
    visible = corners(x, y, across, down) * (1, -stretch) + (0, matrix.f)
    return Page(
        matrix,
        (width, height),
        (left, top, width, height),
        np.array([[left, 0.0], [left + width, stretch * height]]),
        visible if min(across, down) > 0 else None,
    )


def axes(root: Element) -> Axes:
    own = page(root)
    size = (root.get("width", "").strip(), root.get("height", "").strip())
    y_offset = -own.matrix.f / own.matrix.d
    return Axes(1 / own.matrix.d, y_offset, page=own.view_box, page_size=size)


def _view_box(element: Element) -> list[float] | None:
    box = numbers(element.get("viewBox", ""))
    if box and (len(box) != 4 or min(box[2:]) <= 0 or not all(map(isfinite, box))):
        raise InputError("viewBox must be x, y, and a positive width and height")
    return box or None
