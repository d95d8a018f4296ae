"""A drawing's paint and page, as the fewest attributes that show them again."""

import math
import re

import numpy as np

from wf.readers.svg import units
from wf.readers.svg.document import describe
from wf.readers.svg.markup import Attributes, Paint, Sheet
from wf.readers.svg.scene import STROKE_MANNER, Scene, Shape, opacity_of
from wf.readers.svg.style import Colour, colour

FAINT = 0.02  # an opacity, or a difference of colour, that the eye misses: 5 steps of 255
_GREY = 0.5  # stands in for a pattern


def alpha(paint: Colour | None) -> float:
    return paint[3] if paint else 0.0


def shows(paint: Colour | None) -> bool:
    return alpha(paint) > FAINT


def is_stroked(shape: Shape) -> bool:
    return shows(shape.stroke) and shape.stroke_width > 0


def paint_of(shape: Shape, scene: Scene, fill: bool = True, stroke: bool = True) -> Paint:
    """Of its fill, its stroke, or both."""
    attributes = {"fill": "none"}
    if fill and shape.fill and shows(shape.fill):
        attributes = _colour("fill", shape.fill, shape, scene)
        if colour(attributes["fill"]) == colour("black"):
            del attributes["fill"]
    if stroke and shape.stroke and is_stroked(shape):
        attributes |= _colour("stroke", shape.stroke, shape, scene)
        attributes |= _pen(shape, scene)
    return Paint(attributes, attributes, shape.layers)


def sheet_of(scene: Scene, backdrops: list[Shape]) -> Sheet:
    attributes = {}
    for name, default in (("viewBox", ""), ("preserveAspectRatio", "xMidYMid")):
        value = " ".join(scene.root.get(name, default).split())
        if value.removesuffix(" meet") != default:
            attributes[name] = value
    if scene.root_style.get("overflow") == "visible":
        attributes["overflow"] = "visible"
    name = "background-color" if scene.root_style.get("background-color") else "background"
    if scene.background:
        attributes["style"] = f"{name}:{scene.root_style[name]}"
    elif scene.root_style.get(name, "none") != "none":
        scene.unkept.append("the page's background")
    return Sheet(attributes, [_rectangle(shape, scene) for shape in backdrops])


def _rectangle(shape: Shape, scene: Scene) -> Paint:
    matrix = scene.page.matrix
    points = np.concatenate([path.points for path in shape.paths])
    points = (points - (0, matrix.f)) / (1, matrix.d)
    box = np.concatenate([points.min(axis=0), np.ptp(points, axis=0)])
    names = ("x", "y", "width", "height")
    place = {name: f"{value:.12g}" for name, value in zip(names, box, strict=True) if value}
    paint = paint_of(shape, scene)
    return paint._replace(region=place | paint.region)


def _colour(name: str, paint: Colour, shape: Shape, scene: Scene) -> Attributes:
    text = shape.style[name]
    stops = scene.stops_of(text)
    if len(set(stops)) > 1:
        scene.unkept.append(f"the gradient of {describe(shape.element)}, now its mean colour")
        text = _hexadecimal(np.nan_to_num(np.mean(stops, axis=0)[:3], nan=_GREY))
    elif math.isnan(paint[0]):
        scene.unkept.append(f"the {name} {text[:40]} of {describe(shape.element)}, now grey")
        text = _hexadecimal(np.full(3, _GREY))
    elif not _is_plain(text, shape):
        text = _hexadecimal(np.array(paint[:3]))
    attributes = {name: text}
    if (opacity := f"{paint[3] / opacity_of(shape.layers):.6g}") != "1":
        attributes[f"{name}-opacity"] = opacity
    return attributes


def _is_plain(text: str, shape: Shape) -> bool:
    """Whether a colour means the same outside its file, and has no opacity in it."""
    if text.lower() == "currentcolor":  # an icon that takes the colour of the text around it
        return shape.style["color"] == "black"
    return bool(re.fullmatch(r"[a-zA-Z]+|#\w{3}|#\w{6}", text))


def _hexadecimal(tone: np.ndarray) -> str:
    levels = np.rint(255 * tone.clip(0, 1)).astype(np.uint8)
    return f"#{levels.tobytes().hex()}"


def _pen(shape: Shape, scene: Scene) -> Attributes:
    style = shape.style
    element = describe(shape.element)
    stretch = -scene.page.matrix.d
    matrix = shape.matrix
    in_file = [[matrix.a, matrix.b / stretch], [matrix.c, matrix.d / stretch]]
    longer, shorter = np.linalg.svd(in_file, compute_uv=False)
    if shorter < (1 - FAINT) * longer:
        scene.unkept.append(f"the uneven width of the stretched stroke of {element}")
    if not units.is_length(style["stroke-width"]):
        scene.unkept.append(f"the stroke-width {style['stroke-width'][:40]} of {element}")
    if style["stroke-dasharray"] not in ("none", "0"):
        scene.unkept.append(f"the dashes of {element}")
    attributes = {"stroke-width": f"{shape.stroke_width / math.sqrt(stretch):.6g}"}
    attributes |= {name: style[name] for name in STROKE_MANNER if style[name].isprintable()}
    defaults = {"stroke-width": "1", **STROKE_MANNER}
    return {name: value for name, value in attributes.items() if value != defaults[name]}
