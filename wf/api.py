"""The Python interface."""

import os
import warnings
from collections.abc import Mapping
from pathlib import Path
from typing import Any

from numpy.typing import ArrayLike

from wf.case import Case, load_case
from wf.case.settings import document_of
from wf.driver import simulate
from wf.driver.in_folder import run_in_folder
from wf.driver.in_memory import RunFailedError
from wf.driver.observer import Observer
from wf.errors import InputError
from wf.result import Result
from wf.store import load
from wf.store.manifest import failures

StrPath = str | os.PathLike[str]


def run(
    case: StrPath | Mapping[str, Any], out: StrPath | None = None, *, resume: bool = False
) -> Result:
    """Run a case file, a bundled case by name, or a dict with a case file's tables.

    With `out`, write a run folder there, as `wf run` does; without, touch no file. A numerical
    failure raises `NumericalError`, whose `result` holds what was computed.
    """
    loaded = _load(case if isinstance(case, Mapping) else Path(case))
    if out is None:
        if resume:
            raise InputError("resume needs the run's folder; give it as `out`")
        return _with_warnings(simulate(loaded))
    manifest = run_in_folder(loaded, Path(out), paint, Observer(), resume=resume)
    if manifest["status"] == "interrupted":
        raise KeyboardInterrupt
    if causes := failures(manifest):
        kept = any(entry["frames"] for entry in manifest["methods"].values())
        raise RunFailedError("; ".join(causes), load(out) if kept else None)
    return _with_warnings(load(out))


def evolve(points: ArrayLike, end: float, **settings: Any) -> Result:
    """Evolve the polygon `points`, of shape (n, 2), or a list of such, until the time `end`.

    `settings` are a case file's keys, as in `evolve(points, 0.1, nodes=800, preserve=["area"])`,
    or its whole tables, as in `flow={"kind": "curve-diffusion"}`. No file is touched.
    """
    return _with_warnings(simulate(_load(document_of(points, end, settings))))


def paint(result: Result, path: Path) -> None:
    from wf import render

    (render.write_gif if path.suffix == ".gif" else render.write_figure)(result, path)


def _load(source: Path | Mapping[str, Any]) -> Case:
    case = load_case(source)
    for note in case.notes:
        warnings.warn(note, stacklevel=3)
    return case


def _with_warnings(result: Result) -> Result:
    for method, evolution in result.methods.items():
        for kind, time, message in evolution.events:
            if kind == "warning":
                warnings.warn(f"{method}, t = {time:.6g}: {message}", stacklevel=3)
    return result
