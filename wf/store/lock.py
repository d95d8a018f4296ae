"""One writer a folder. The system lets go of the lock however its holder ends."""

import os
from collections.abc import Callable
from contextlib import suppress
from pathlib import Path
from typing import Self

from wf.errors import OutputError
from wf.store.atomic import make_folder, writing_to
from wf.store.layout import LOCK

try:
    import fcntl
except ImportError:
    fcntl = None  # type: ignore[assignment]


class Lock:
    """Held from its creation to `release`, or to the end of a `with` block."""

    def __init__(self, folder: Path, name: str = LOCK) -> None:
        self._path = folder / name
        with writing_to(folder):
            try:
                self.release = (_flock if fcntl else _portable_lock)(self._path)
            except BlockingIOError:
                raise OutputError(
                    f"another wf is writing to {folder}; "
                    "wait for it to end, or choose another folder with -o"
                ) from None

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self.release()

    def move_folder(self, target: Path) -> None:
        """Rename the folder, and let go of it."""
        if not fcntl:  # Windows moves no folder with an open file: ours, or a new holder's
            self.release()
        self._path.parent.rename(target)
        (target / self._path.name).unlink(missing_ok=True)
        self.release()


def _flock(path: Path) -> Callable[[], None]:
    """Take the lock or raise `BlockingIOError`, and return the function that releases it."""

    def in_place() -> bool:
        try:
            return not file.closed and os.path.samestat(os.fstat(file.fileno()), path.stat())
        except FileNotFoundError:
            return False

    def release() -> None:
        if in_place():
            with suppress(OSError):
                path.unlink()
        file.close()

    while True:
        make_folder(path.parent)
        file = path.open("ab")
        try:
            fcntl.flock(file, fcntl.LOCK_EX | fcntl.LOCK_NB)
        except (BlockingIOError, PermissionError):  # SMB says EACCES for EWOULDBLOCK
            file.close()
            raise BlockingIOError from None
        except OSError:
            pass  # ENOLCK, ENOTSUP and the like: this file system has no locks
        if in_place():
            return release
        file.close()  # its last holder removed it meanwhile


def _portable_lock(path: Path) -> Callable[[], None]:
    """The same, where there is no `flock`. filelock is too slow to import to serve everywhere."""
    import filelock

    make_folder(path.parent)
    try:
        (lock := filelock.FileLock(path)).acquire(timeout=0)
    except filelock.Timeout:
        raise BlockingIOError from None
    return lock.release
