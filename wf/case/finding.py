"""Where case files are: at a path, in a folder, or bundled with the package."""

import functools
import importlib
import os
from pathlib import Path

from wf.case.checks import nearest
from wf.errors import InputError


@functools.cache
def bundled_cases() -> dict[str, Path]:
    root = Path(str(importlib.import_module("wf.cases").__file__)).parent
    paths = [*sorted(root.glob("*.toml")), *sorted(root.glob("*/*.toml"))]
    return {path.relative_to(root).with_suffix("").as_posix(): path for path in paths}


def cases_in(folder: Path) -> list[Path]:
    """A folder's own case files. Hidden ones are the litter of editors and of macOS."""
    try:
        paths = sorted(folder.iterdir())
    except OSError as error:
        raise InputError(f"{folder}: {error.strerror}") from None
    return [p for p in paths if p.suffix.lower() == ".toml" and not p.name.startswith(".")]


def find_case(source: str | Path) -> tuple[str, Path]:
    """The name and file of a case. A file of the user's comes before a bundled case."""
    path = Path(source)
    if os.path.exists(path) and not path.is_dir():
        return path.stem, path
    name, bundled = path.as_posix(), bundled_cases()
    if name in bundled:
        return name, bundled[name]
    if os.path.isdir(path):
        raise InputError(f"{source} is a folder; name a case file in it")
    neighbours = cases_in(path.parent) if os.access(path.parent, os.R_OK) else []
    near = nearest(path.name, [neighbour.name for neighbour in neighbours])
    near = str(path.with_name(near)) if near else nearest(name.removesuffix(".toml"), bundled)
    hint = f"did you mean {near}?" if near else "`wf cases` lists the bundled ones"
    raise InputError(f"{source}: no such case file or bundled case; {hint}")
