"""Taking a folder for a run, without harm to anything that `wf` did not write."""

import itertools
import os
from collections.abc import Iterator
from contextlib import ExitStack
from pathlib import Path

from wf.errors import InputError, OutputError
from wf.store import layout
from wf.store.atomic import is_partial, writing_to
from wf.store.lock import Lock
from wf.store.manifest import find_manifest

_IGNORED = {layout.LOCK, ".DS_Store"}  # a folder with only these counts as empty


def claim(folder: Path, *, keep: bool) -> Lock:
    """Lock the folder. Unless it is to be kept, a run in it moves to `<folder>.previous`."""
    require_claimable(folder)
    with ExitStack() as held:
        lock = held.enter_context(Lock(folder))
        with writing_to(folder):
            for name in filter(is_partial, own_files(folder)):  # left by a run that was killed
                (folder / name).unlink()
        if keep or find_manifest(folder) is None:
            held.pop_all()
            return lock
        _move_aside(folder.resolve(), lock)
        return Lock(folder)


def require_claimable(folder: Path) -> None:
    _require_run_or_empty(folder, "choose an empty or a new folder with -o")


def own_files(folder: Path) -> list[str]:
    """The relative paths of the files in a run that `wf` wrote."""
    inputs = (find_manifest(folder) or {}).get("inputs", ())
    return [n for n in _files(folder) if layout.is_own(n) or n in inputs or is_partial(n)]


def _files(folder: Path, prefix: str = "") -> Iterator[str]:
    """A link counts as a file, and is not followed."""
    for entry in list(os.scandir(folder)):
        if entry.is_dir(follow_symlinks=False):
            yield from _files(folder / entry.name, f"{prefix}{entry.name}/")
        else:
            yield prefix + entry.name


def _require_run_or_empty(folder: Path, remedy: str) -> None:
    with writing_to(folder):
        if folder.exists() and not folder.is_dir():
            raise OutputError(f"{folder} is a file, not a folder; {remedy}")
        names = os.listdir(folder) if folder.exists() else []
    if any(n not in _IGNORED and not is_partial(n) for n in names) and not find_manifest(folder):
        raise InputError(f"{folder} is not empty, and is not a run of wf; {remedy}")


def _move_aside(folder: Path, lock: Lock) -> None:
    previous = folder.with_name(f"{folder.name}.previous")
    _require_run_or_empty(previous, f"move it away, since the run in {folder} is to go there")
    with writing_to(previous):
        if previous.exists():
            _discard(previous)
        lock.move_folder(previous)


def _discard(previous: Path) -> None:
    """Delete a run; but if the user has added to it, keep it whole under a numbered name."""
    with Lock(previous) as lock:
        ours = set(own_files(previous))
        if previous.is_symlink() or set(_files(previous)) - ours:
            names = (previous.with_name(f"{previous.name}.{n}") for n in itertools.count(1))
            lock.move_folder(next(name for name in names if not os.path.lexists(name)))
            return
        # The manifest goes last, so that a folder which is half deleted is still known as a run.
        for name in sorted(ours - {layout.LOCK}, key=lambda name: name == layout.MANIFEST):
            (previous / name).unlink()
    (previous / layout.LOCK).unlink(missing_ok=True)  # some versions of filelock leave it
    for parent, _, _ in os.walk(previous, topdown=False):
        os.rmdir(parent)
