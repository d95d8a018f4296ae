"""Files that appear whole or not at all."""

import errno
import os
from collections.abc import Iterable, Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import BinaryIO

from wf.errors import OutputError, WfError

_PARTIAL = ".partial"

_REMEDIES = {
    errno.ENOSPC: "free some space",
    errno.EDQUOT: "free some space",
    errno.EFBIG: "raise the limit on a file's size",
    errno.EBUSY: "a mount point cannot be moved aside, so give -o a folder inside it",
}


@contextmanager
def writing_to(path: Path) -> Iterator[None]:
    """Report what the system refuses as an `OutputError` that names `path`."""
    try:
        yield
    except WfError:
        raise
    except OSError as error:
        remedy = _REMEDIES.get(error.errno or 0, "choose another folder with -o")
        raise OutputError(f"cannot write {path}: {error.strerror or error}; {remedy}") from None


@contextmanager
def atomic_file(path: Path) -> Iterator[BinaryIO]:
    """A hidden file to write, which takes the place of `path` if all goes well."""
    folder, name = os.path.split(path)
    # 50 characters of UTF-8 are at most 200 of the 255 bytes that a name may have.
    partial = os.path.join(folder, f".{name[:50]}.{os.getpid()}{_PARTIAL}")
    with writing_to(path):
        try:
            with open(partial, "wb") as file:
                yield file
            os.replace(partial, path)
        except BaseException:
            with suppress(OSError):
                os.unlink(partial)
            raise


def write_whole(path: Path, chunks: Iterable[bytes | memoryview]) -> None:
    with atomic_file(path) as file:
        file.writelines(chunks)


def append_line(path: Path, line: bytes) -> None:
    """Add the whole line in one write, or leave the file as it was."""
    with writing_to(path), path.open("ab", buffering=0) as file:
        size = file.tell()
        try:
            while line:
                line = line[file.write(line) :]
        except OSError:
            file.truncate(size)
            raise


def is_partial(path: str) -> bool:
    return path.endswith(_PARTIAL) and path.rpartition("/")[2].startswith(".")


def make_folder(path: Path) -> None:
    with writing_to(path):
        path.mkdir(parents=True, exist_ok=True)
