"""A run folder as bytes by relative path, to pass between machines."""

from collections.abc import Mapping
from pathlib import Path

import orjson

from wf.store import layout
from wf.store.atomic import is_partial, make_folder, write_whole, writing_to
from wf.store.claiming import own_files
from wf.store.fields import finish_settling
from wf.store.manifest import write_manifest

Files = Mapping[str, bytes]


def pack(folder: Path) -> Files:
    paths = [p for p in own_files(folder) if p.name != layout.LOCK and not is_partial(p.name)]
    return {path.relative_to(folder).as_posix(): path.read_bytes() for path in paths}


def unpack(folder: Path, files: Files) -> None:
    for parent in {(folder / name).parent for name in files}:
        make_folder(parent)
    for name, data in files.items():
        write_whole(folder / name, [data])


def install(folder: Path, files: Files) -> None:
    """Unpack into a claimed folder, in such an order that it can be resumed at every moment."""
    write_manifest(folder, orjson.loads(files[layout.MANIFEST]) | {"status": "interrupted"})
    for method in layout.METHODS:
        finish_settling(folder / method)
    with writing_to(folder):
        for picture in (layout.GIF, layout.FIGURE):
            (folder / picture).unlink(missing_ok=True)
    last = {layout.FRAMES: 1, layout.CHECKPOINT: 2, layout.MANIFEST: 3}
    unpack(folder, dict(sorted(files.items(), key=lambda item: last.get(Path(item[0]).name, 0))))
