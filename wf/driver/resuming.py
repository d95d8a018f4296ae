"""Whether a case may go on in the folder of an earlier run."""

from collections.abc import Iterator, Mapping
from pathlib import Path
from typing import Any

from wf.case.loading import read_document
from wf.errors import InputError
from wf.store import layout


def extends(folder: Path, document: Mapping[str, Any], inputs: Mapping[str, bytes]) -> bool:
    """Whether the case ends later than the folder's own. Any other change is refused."""
    old, new = _flat(read_document(folder / layout.CASE)), _flat(document)
    end = old.get("time.end")
    later = isinstance(end, float) and new["time.end"] > end
    if later:
        new |= {"time.end": end, "time.at": [t for t in new["time.at"] if t <= end]}
    if changes := [*_changed_keys(old, new), *_changed_inputs(folder, inputs)]:
        raise InputError(
            f"cannot resume {folder}: {changes[0]}. Only time.end may change, to a later time; "
            "run without --resume to start again"
        )
    return later


def _flat(document: Mapping[str, Any], prefix: str = "") -> dict[str, Any]:
    flat: dict[str, Any] = {}
    for name, value in document.items():
        if name == "curve":
            value = dict(enumerate(value))
        is_table = isinstance(value, Mapping)
        flat |= _flat(value, f"{prefix}{name}.") if is_table else {f"{prefix}{name}": value}
    return flat


def _changed_keys(old: Mapping[str, Any], new: Mapping[str, Any]) -> Iterator[str]:
    for name in {**old, **new}:
        if old.get(name) != new.get(name):
            was, now = (repr(side[name])[:60] if name in side else "unset" for side in (old, new))
            yield f"{name} was {was} and is now {now}"


def _changed_inputs(folder: Path, inputs: Mapping[str, bytes]) -> Iterator[str]:
    for name, data in inputs.items():
        if not (folder / name).is_file() or (folder / name).read_bytes() != data:
            yield f"the outline differs from the run's copy, {name}"
