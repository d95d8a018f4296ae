"""A run folder to a `Result`, whose frames are read when they are asked for."""

import functools
import os
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path
from typing import Any, TypeVar

import numpy as np

from wf.case.loading import read_document
from wf.errors import InputError, WfError
from wf.geometry.arrays import Floats, Points
from wf.geometry.grid import Field
from wf.result import Evolution, Result
from wf.solvers.protocol import Event
from wf.store import layout, tables
from wf.store.fields import read_grid
from wf.store.manifest import Manifest, read_manifest

Item = TypeVar("Item")


def load(folder: str | os.PathLike[str]) -> Result:
    """Open a saved run, be it complete, interrupted, failed or still going."""
    folder = Path(folder)
    manifest = read_manifest(folder)
    with _reading(folder / layout.MANIFEST):
        methods = {
            method: _evolution(folder.absolute() / method, manifest)
            for method in layout.METHODS
            if method in manifest["methods"] and _has_frames(folder / method)
        }
    if not methods:
        raise InputError(f"{folder} holds no frame: its run ended before the first was saved")
    case = read_document(folder / layout.CASE)
    return Result(manifest.get("title", ""), manifest["status"], methods, folder, case)


class _OnDemand(Sequence[Item]):
    def __init__(self, count: int, read: Callable[[int], Item]) -> None:
        self._frames, self._read = range(count), read

    def __len__(self) -> int:
        return len(self._frames)

    def __getitem__(self, index: Any) -> Any:
        if isinstance(index, slice):
            return [self._read(frame) for frame in self._frames[index]]
        return self._read(self._frames[index])

    def __repr__(self) -> str:
        return f"<{len(self)} frames on disk>"


@contextmanager
def _reading(path: Path) -> Iterator[None]:
    from zipfile import BadZipFile

    try:
        yield
    except WfError:
        raise
    except (OSError, ValueError, LookupError, TypeError, EOFError, BadZipFile) as error:
        cause = getattr(error, "strerror", None) or f"it is damaged ({error})"
        raise InputError(f"cannot read {path}: {cause}; run its case.toml again") from None


def _has_frames(folder: Path) -> bool:
    return (folder / layout.FRAMES).exists() and len(_table(folder / layout.FRAMES)["time"]) > 0


def _table(path: Path) -> dict[str, Any]:
    with _reading(path):
        return tables.read_columns(path)


def _identity(folder: Path) -> tuple[int, int]:
    with _reading(first := folder / layout.CURVES / layout.curve_file(0)):
        status = first.stat()
    return status.st_ino, status.st_mtime_ns


def _evolution(folder: Path, manifest: Manifest) -> Evolution:
    entry, identity = manifest["methods"][folder.name], _identity(folder)
    frames = _table(folder / layout.FRAMES)
    count = len(frames["time"])

    def require_same_run() -> None:
        if _identity(folder) != identity:
            raise InputError(
                f"{folder.parent} has been run again since it was opened; "
                f"the earlier run is now {folder.parent}.previous"
            )

    @functools.lru_cache(maxsize=1)
    def curves(frame: int) -> tuple[list[Points], list[Floats]]:
        require_same_run()
        with _reading(path := folder / layout.CURVES / layout.curve_file(frame)):
            return tables.read_curves(path)

    def field(frame: int) -> Field:
        require_same_run()
        with _reading(path := folder / layout.FIELDS / layout.field_file(frame)):
            grid = read_grid(folder, entry.get("cell_size"))
            values = np.load(path, allow_pickle=False)
            if values.shape != (grid.rows, grid.columns):
                raise ValueError(f"it does not match {layout.GRID}")
        return Field(grid, values)

    fields = len(list(folder.glob(f"{layout.FIELDS}/[0-9][0-9][0-9][0-9].npy")))
    return Evolution(
        scheme=entry["scheme"],
        frames=frames,
        history=_table(folder / layout.HISTORY),
        curves=_OnDemand(count, lambda frame: curves(frame)[0]),
        curvatures=_OnDemand(count, lambda frame: curves(frame)[1]),
        events=[
            Event(event["kind"], event["time"], event["message"])
            for event in manifest["events"]
            if event["method"] == folder.name
        ],
        fields=_OnDemand(min(count, fields), field),
        steps=entry["steps"],
        solver_seconds=entry["solver_seconds"],
    )
