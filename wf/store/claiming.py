"""Taking a folder for a run, without harm to anything that `wf` did not write."""

import itertools
import os
from collections.abc import Iterator
from pathlib import Path

from wf.errors import InputError, OutputError
from wf.store import layout
from wf.store.atomic import is_partial, writing_to
from wf.store.lock import Lock
from wf.store.manifest import find_manifest

_LITTER = {layout.LOCK, ".DS_Store"}


def claim(folder: Path, *, keep: bool) -> Lock:
    """Lock the folder. Unless it is to be kept, a run in it moves to `<folder>.previous`."""
    require_claimable(folder)
    lock = Lock(folder)
    if keep or find_manifest(folder) is None:
        return lock
    with lock:
        _move_aside(folder.resolve())
        return Lock(folder)


def require_claimable(folder: Path) -> None:
    _require_run_or_empty(folder, "choose an empty or a new folder with -o")


def own_files(folder: Path) -> Iterator[Path]:
    """The files of a run that `wf` wrote. Links to folders are not followed."""
    inputs = (find_manifest(folder) or {}).get("inputs", ())
    for path in _files(folder):
        name = path.relative_to(folder).as_posix()
        if layout.is_own(name) or name in inputs or is_partial(path.name):
            yield path


def _files(folder: Path) -> Iterator[Path]:
    for parent, folders, names in os.walk(folder):
        links = [name for name in folders if Path(parent, name).is_symlink()]
        yield from (Path(parent, name) for name in names + links)


def _require_run_or_empty(folder: Path, remedy: str) -> None:
    with writing_to(folder):
        if folder.exists() and not folder.is_dir():
            raise OutputError(f"{folder} is a file, not a folder; {remedy}")
        names = os.listdir(folder) if folder.exists() else []
    if any(n not in _LITTER and not is_partial(n) for n in names) and not find_manifest(folder):
        raise InputError(f"{folder} is not empty, and is not a run of wf; {remedy}")


def _move_aside(folder: Path) -> None:
    previous = folder.with_name(f"{folder.name}.previous")
    _require_run_or_empty(previous, f"move it away, since the run in {folder} is to go there")
    with writing_to(previous):
        if previous.exists():
            _make_way(previous)
        folder.rename(previous)
        folder.mkdir()
        (previous / layout.LOCK).unlink()


def _make_way(previous: Path) -> None:
    """Delete a run; but if the user has added to it, keep it whole under a numbered name."""
    with Lock(previous):
        ours = set(own_files(previous))
        if previous.is_symlink() or set(_files(previous)) - ours:
            names = (previous.with_name(f"{previous.name}.{n}") for n in itertools.count(1))
            kept = previous.rename(next(name for name in names if not os.path.lexists(name)))
            (kept / layout.LOCK).unlink()
            return
        # The manifest goes last, so that a folder which is half deleted is still known as a run.
        for path in sorted(ours, key=lambda path: path.name == layout.MANIFEST):
            path.unlink()
        for parent, _, _ in os.walk(previous, topdown=False):
            os.rmdir(parent)
