"""What stands behind `Result.save`, and behind a result's display in a notebook."""

import os
import tempfile
from pathlib import Path

from wf.errors import InputError
from wf.render.figure import write_figure
from wf.render.scene import View
from wf.render.writers import write_gif
from wf.result import Result
from wf.store.atomic import make_folder

_WRITERS = {".gif": write_gif, ".png": write_figure, ".svg": write_figure, ".pdf": write_figure}
_NOTEBOOK_PIXELS = 900  # across: the width of a cell's output


def save(result: Result, path: str | os.PathLike[str]) -> None:
    path = Path(path)
    if not (write := _WRITERS.get(path.suffix.lower())):
        raise InputError(f"{path}: end the name in .gif for the animation, or .png, .svg or .pdf")
    make_folder(path.parent)
    write(result, path)


def as_png(result: Result) -> bytes | None:
    """None if the run has no frame, which tells a notebook to show the text instead."""
    if not any(len(evolution.times) for evolution in result.methods.values()):
        return None
    with tempfile.TemporaryDirectory() as folder:
        write_figure(result, path := Path(folder, "figure.png"), View(width=_NOTEBOOK_PIXELS))
        return path.read_bytes()
