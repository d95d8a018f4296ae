"""An animation as a GIF, or as a folder of PNG frames."""

from pathlib import Path
from typing import TYPE_CHECKING

import numpy as np

from wf.errors import InputError
from wf.render.scene import compose, longest, nearest_frames
from wf.render.view import DEFAULT_VIEW, View
from wf.result import Result
from wf.store.atomic import atomic_file, make_folder, writing_to

if TYPE_CHECKING:
    from wf.render.animation import Animation

MOST_GIF_FRAMES = 301  # of a longer run, evenly chosen
_SIGNATURE = ("Software", "wf render")
_FIRST_SECONDS, _LAST_SECONDS = 0.6, 1.4  # pauses, so that the eye finds the loop's ends
_SHORTEST_PLAY = 2.0  # seconds: fewer frames than fill it are shown for longer


def write_gif(result: Result, path: Path | str, view: View = DEFAULT_VIEW) -> None:
    """A looping animation of every method in the result."""
    from wf.render import gif
    from wf.render.animation import colours

    animation = _animation(result, view, MOST_GIF_FRAMES)
    count = len(animation.scene.shots)
    seconds = [1 / view.fps if view.fps else max(0.06, min(_SHORTEST_PLAY / count, 0.6))] * count
    seconds[0], seconds[-1] = max(seconds[0], _FIRST_SECONDS), max(seconds[-1], _LAST_SECONDS)
    with atomic_file(Path(path)) as file:
        gif.encode(file, zip(animation, seconds, strict=True), colours(view))


def write_frames(result: Result, folder: Path | str, view: View = DEFAULT_VIEW) -> None:
    """Write 0000.png and onwards, in full colour, in place of any frames drawn there before."""
    from imageio.v3 import imwrite
    from PIL import PngImagePlugin

    from wf.render.canvas import unpacked

    animation, folder = _animation(result, view), Path(folder)
    make_folder(folder)
    earlier = sorted(folder.glob("[0-9][0-9][0-9][0-9].png"))
    if foreign := [path for path in earlier if not _is_frame(path)]:
        raise InputError(f"{foreign[0]} was not drawn by wf; choose another folder with -o")
    signature = PngImagePlugin.PngInfo()
    signature.add_text(*_SIGNATURE)
    written = set()
    for index, pixels in enumerate(animation):
        with atomic_file(path := folder / f"{index:04}.png") as file:
            imwrite(file, unpacked(pixels), extension=".png", compress_level=3, pnginfo=signature)
        written.add(path)
    with writing_to(folder):
        for path in set(earlier) - written:  # or they would end up in a video of these
            path.unlink()


def _is_frame(path: Path) -> bool:
    from PIL import Image

    try:
        with Image.open(path) as image:
            return _SIGNATURE in image.info.items()
    except OSError:
        return False


def _animation(result: Result, view: View, most: int | None = None) -> "Animation":
    from wf.render.animation import Animation

    times = longest(result).times
    if view.times:
        times = times[nearest_frames(times, view.times)]
    elif most and len(times) > most:
        times = times[np.linspace(0, len(times) - 1, most).round().astype(int)]
    return Animation(compose(result, times, view), view)
