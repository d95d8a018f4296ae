"""The colours and rcParams of all pictures. Blue and amber stay apart for colour-blind eyes."""

import threading
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any, TypeAlias

import matplotlib

Colour: TypeAlias = tuple[int, int, int]

PAPER: Colour = (255, 255, 255)
INK: Colour = (28, 36, 50)
MUTED: Colour = (88, 98, 115)
RULE: Colour = (196, 203, 214)
GRID: Colour = (238, 241, 245)
LINE: Colour = (23, 62, 128)  # the first method
HALO: Colour = (250, 186, 84)  # the second: broader and beneath, so that both show where they agree
SECOND: Colour = (232, 137, 12)  # the same amber, dark enough for fine artists
REGION: Colour = (226, 237, 250)
WALL: Colour = (158, 150, 140)  # broad, and beneath the curves that lie along it
EVENT: Colour = (196, 54, 66)

METHOD_NAMES = {"lagrangian": "Lagrangian", "levelset": "Level set"}


def mix(first: Colour, second: Colour, share: float) -> Colour:
    red, green, blue = (round(a + share * (b - a)) for a, b in zip(first, second, strict=True))
    return red, green, blue


def css(colour: Colour) -> str:
    return "#" + bytes(colour).hex()


def method_label(method: str, scheme: str) -> str:
    return f"{METHOD_NAMES[method]} ({scheme})"


_RC_PARAMS: dict[Any, Any] = {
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
    "text.hinting": "no_hinting",  # which spaces small letters unevenly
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


_DRAWING = threading.RLock()  # matplotlib is not thread-safe


@contextmanager
def context() -> Iterator[None]:
    """Have this thread read our rcParams, while every other thread goes on with the user's.

    `rc_context` would overwrite the one global `rcParams`, under the hands of other threads, and
    some settings, such as pdf.fonttype, cannot be given to a figure. So only the look-up changes.
    """
    ours, thread = matplotlib.rcParamsDefault.copy(), threading.get_ident()
    ours.update(_RC_PARAMS)
    with _DRAWING:
        usual = type(matplotlib.rcParams)

        def look_up(self: matplotlib.RcParams, key: Any) -> Any:
            if threading.get_ident() == thread and key != "backend":
                return ours[key]
            return usual.__getitem__(self, key)

        matplotlib.rcParams.__class__ = type(usual.__name__, (usual,), {"__getitem__": look_up})
        try:
            yield
        finally:
            matplotlib.rcParams.__class__ = usual
