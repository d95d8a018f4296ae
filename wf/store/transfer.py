"""A run folder as bytes by relative path, to pass between machines."""

from collections.abc import Mapping
from pathlib import Path
from posixpath import basename, dirname

import orjson

from wf.store import layout
from wf.store.atomic import is_partial, make_folder, write_whole, writing_to
from wf.store.claiming import own_files
from wf.store.fields import finish_regridding
from wf.store.manifest import write_manifest

Files = Mapping[str, bytes]


def pack(folder: Path) -> Files:
    names = [name for name in own_files(folder) if name != layout.LOCK and not is_partial(name)]
    return {name: (folder / name).read_bytes() for name in names}


def unpack(folder: Path, files: Files) -> None:
    for parent in {dirname(name) for name in files}:
        make_folder(folder / parent)
    for name, data in files.items():
        write_whole(folder / name, [data])


def install(folder: Path, files: Files) -> None:
    """Unpack into a claimed folder, in such an order that it can be resumed at every moment."""
    write_manifest(folder, orjson.loads(files[layout.MANIFEST]) | {"status": "interrupted"})
    for method in layout.METHODS:
        finish_regridding(folder / method)
    with writing_to(folder):
        for picture in (layout.GIF, layout.FIGURE):
            (folder / picture).unlink(missing_ok=True)
    last = {layout.FRAMES: 1, layout.CHECKPOINT: 2, layout.MANIFEST: 3}
    unpack(folder, dict(sorted(files.items(), key=lambda item: last.get(basename(item[0]), 0))))
