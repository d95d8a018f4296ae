"""matplotlib figures without pyplot: axes placed in inches, and files written whole."""

import copy
from pathlib import Path
from typing import Any

from matplotlib.axes import Axes
from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.figure import Figure

from wf.errors import InputError
from wf.render import fonts
from wf.render.scales import Scale
from wf.render.scene import View
from wf.store.atomic import atomic_file

WIDTH = 7.2  # inches: the text width of a two-column journal page
EDGE = 0.14
_USUAL_PIXELS = 1800
# Without dates, the same run gives the same bytes.
_SAVEFIG: dict[str, dict[str, Any]] = {
    ".png": {"pil_kwargs": {"compress_level": 3}},  # a third faster than 6, and a seventh larger
    ".svg": {"metadata": {"Date": None}},
    ".pdf": {"metadata": {"CreationDate": None}},
}


def new_figure(title: str, view: View, usual_height: float) -> Figure:
    """At least `WIDTH` by `usual_height` inches, in the proportion of the view's size."""
    width, height = view.size(_USUAL_PIXELS, round(_USUAL_PIXELS * usual_height / WIDTH))
    dpi = min(width / WIDTH, height / (0.75 * usual_height))
    figure = Figure(figsize=((width + 1e-6) / dpi, (height + 1e-6) / dpi), dpi=dpi)
    FigureCanvasAgg(figure)
    font = fonts.properties(title, 10.5, bold=True)
    heading = figure.text(
        EDGE, height / dpi - 0.26, "", transform=figure.dpi_scale_trans, fontproperties=font
    )

    def fits(text: str) -> bool:
        heading.set_text(text)
        return heading.get_window_extent().width <= width - 2 * EDGE * dpi

    heading.set_text(fonts.shortened(title, fits))
    return figure


def add_axes(figure: Figure, left: float, bottom: float, width: float, height: float) -> Axes:
    across, up = figure.get_size_inches()
    return figure.add_axes((left / across, bottom / up, width / across, height / up))


def scale_axes(axes: Axes, x: Scale, y: Scale, x_name: str | None, y_name: str | None) -> None:
    """Make the unit square show two scales. An axis without a name gets no labels."""
    for axis, scale, name in ((axes.xaxis, x, x_name), (axes.yaxis, y, y_name)):
        axis.set_ticks(scale(scale.ticks), scale.labels if name is not None else [])
        axis.set_label_text("" if name is None else scale.titled(name))
    axes.set(xlim=(0, 1), ylim=(0, 1))


def gutter(*scales: Scale) -> float:
    """The inches that a vertical axis's labels and name take."""
    return 0.27 + 0.06 * max((len(label) for scale in scales for label in scale.labels), default=0)


def save(figure: Figure, path: Path) -> None:
    suffix = path.suffix.lower()
    if suffix not in _SAVEFIG:
        raise InputError(f"{path}: a figure's name must end in .png, .svg or .pdf")
    with atomic_file(path) as file:
        figure.savefig(file, format=suffix[1:], **copy.deepcopy(_SAVEFIG[suffix]))
