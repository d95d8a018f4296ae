"""Files that appear whole or not at all."""

import errno
import os
from collections.abc import Iterable, Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import BinaryIO

from wf.errors import OutputError, WfError

_PARTIAL = ".partial"
_LONGEST_NAME = 50  # characters: in UTF-8, at most 200 of the 255 bytes that a name may have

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
    partial = os.path.join(folder, f".{name[:_LONGEST_NAME]}.{os.getpid()}{_PARTIAL}")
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


def remove_partials(paths: Iterable[Path]) -> None:
    """Remove what processes that were killed have left, on their way to writing these files."""
    folders: dict[Path, set[str]] = {}
    for path in paths:
        folders.setdefault(path.parent, set()).add(path.name[:_LONGEST_NAME])
    for folder, names in folders.items():
        with suppress(OSError):  # what is wrong with a folder is reported when it is written to
            for entry in filter(is_partial, os.listdir(folder)):
                name, _, process = entry[1:].removesuffix(_PARTIAL).rpartition(".")
                if name in names and process.isdigit():
                    (folder / entry).unlink(missing_ok=True)


def make_folder(path: Path) -> None:
    with writing_to(path):
        path.mkdir(parents=True, exist_ok=True)
