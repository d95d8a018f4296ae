"""One writer a folder. The system lets go of the lock however its holder ends."""

import errno
import fcntl
import os
from contextlib import suppress
from pathlib import Path

from wf.errors import OutputError
from wf.store.atomic import make_folder, writing_to
from wf.store.layout import LOCK

_NO_LOCKS = (errno.ENOLCK, errno.ENOSYS, errno.EOPNOTSUPP)  # as on some clusters' file systems


class Lock:
    """Held from its creation to the end of a `with` block."""

    def __init__(self, folder: Path) -> None:
        self._path = folder / LOCK
        with writing_to(folder):
            while True:
                make_folder(folder)
                self._file = self._path.open("ab")
                try:
                    fcntl.flock(self._file, fcntl.LOCK_EX | fcntl.LOCK_NB)
                except OSError as error:
                    if error.errno not in _NO_LOCKS:
                        self._file.close()
                        raise OutputError(
                            f"another wf is writing to {folder}; "
                            "wait for it to end, or choose another folder with -o"
                        ) from None
                if self._in_place():
                    return
                self._file.close()  # its last holder removed it meanwhile

    def __enter__(self) -> None:
        pass

    def __exit__(self, *_: object) -> None:
        if self._in_place():
            with suppress(OSError):
                self._path.unlink()
        self._file.close()

    def _in_place(self) -> bool:
        try:
            return os.path.samestat(os.fstat(self._file.fileno()), self._path.stat())
        except FileNotFoundError:
            return False
