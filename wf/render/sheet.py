"""matplotlib figures without pyplot: one style, axes placed in inches, and files written whole."""

from contextlib import AbstractContextManager
from pathlib import Path
from typing import Any

import matplotlib.style
from matplotlib.axes import Axes
from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.figure import Figure
from matplotlib.ft2font import FT2Font

from wf.errors import InputError
from wf.render import fonts
from wf.render.scales import Scale
from wf.render.theme import GRID, INK, MUTED, css
from wf.render.view import View
from wf.store.atomic import atomic_file

WIDTH = 7.2  # inches: the text width of a two-column journal page
EDGE = 0.14
_USUAL_PIXELS = 1800
# Without dates, the same run gives the same bytes.
_METADATA: dict[str, dict[str, Any]] = {
    ".png": {},
    ".svg": {"Date": None},
    ".pdf": {"CreationDate": None},
}
_STYLE = {
    "agg.path.chunksize": 20_000,  # or a huge, rough outline overflows the renderer
    "axes.edgecolor": css(MUTED),
    "axes.labelcolor": css(INK),
    "axes.linewidth": 0.6,
    "axes.titlesize": 8.5,
    "font.size": 8,
    "grid.color": css(GRID),
    "grid.linewidth": 0.6,
    "legend.frameon": False,
    "legend.fontsize": 7.5,
    "lines.dash_capstyle": "round",
    "lines.solid_capstyle": "round",
    "pdf.fonttype": 42,  # journals refuse Type 3 fonts
    "svg.hashsalt": "wf",
    "text.color": css(INK),
    "text.parse_math": False,
    **{
        f"{axis}tick.{key}": value
        for axis in "xy"
        for key, value in {
            "color": css(MUTED),
            "labelcolor": css(INK),
            "labelsize": 7,
            "major.size": 2.5,
            "major.width": 0.6,
        }.items()
    },
}


def style() -> AbstractContextManager[None]:
    """Ours, whatever the user's matplotlibrc says; theirs is back afterwards."""
    return matplotlib.style.context(["default", _STYLE])


def new_figure(title: str, view: View, usual_height: float) -> Figure:
    """At least `WIDTH` by `usual_height` inches, in the proportion of the view's size."""
    width, height = view.size(_USUAL_PIXELS, round(_USUAL_PIXELS * usual_height / WIDTH))
    dpi = min(width / WIDTH, height / (0.75 * usual_height))
    figure = Figure(figsize=((width + 1e-6) / dpi, (height + 1e-6) / dpi), dpi=dpi)
    FigureCanvasAgg(figure)
    standard = fonts.standard(bold=True)
    others = {file for c in title if (file := fonts.font_for(c, bold=True))} - {standard}
    families = ["DejaVu Sans", *sorted(FT2Font(str(file)).family_name for file in others)]
    heading = figure.text(
        EDGE, height / dpi - 0.26, "", transform=figure.dpi_scale_trans, size=10.5,
        family=families, weight="normal" if others else "bold",
    )  # fmt: skip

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
    if suffix not in _METADATA:
        raise InputError(f"{path}: a figure's name must end in .png, .svg or .pdf")
    with atomic_file(path) as file:
        figure.savefig(file, format=suffix[1:], metadata=_METADATA[suffix])
