"""Whether a case may go on in the folder of an earlier run."""

from collections.abc import Iterator, Mapping
from dataclasses import replace
from pathlib import Path
from typing import Any

from wf.case import Case
from wf.case.curves import CURVE_LISTS, FORMAT_1_READING, FORMAT_2_READING, FromFile
from wf.case.loading import read_document
from wf.case.parsing import earlier_reading
from wf.case.resolving import resolve
from wf.errors import InputError
from wf.geometry.box import bounding_box, extent
from wf.store import layout
from wf.store.manifest import find_manifest

# Keys that a folder of format 1 lacks, with the values that its run had.
_FORMAT_1_FLOW = {"flow.pressure": 0.0, "flow.contact": "pass", "flow.gap": 0.0}


def read_as_before(case: Case, folder: Path) -> Case:
    """The case as it was understood when the run began, if that was in an earlier format."""
    if not find_manifest(folder):
        return case
    saved = read_document(folder / layout.CASE)
    return _with_earlier_domain(_with_earlier_reading(case, saved), saved)


def _with_earlier_reading(case: Case, saved: Mapping[str, Any]) -> Case:
    """With its files read as in an earlier format, if the folder's were."""
    assert case.given
    given, overridden = case.given
    readings = _earlier_readings(saved)
    tables = {"curve": list(given.curves), "wall": list(given.walls)}
    changed = False
    for kind, own in tables.items():
        for index, table in enumerate(own):
            if (kind, index) in readings and isinstance(table, FromFile) and not table.legacy:
                own[index] = replace(table, **readings[kind, index])
                changed = True
    if not changed:
        return case
    curves, walls = tuple(tables["curve"]), tuple(tables["wall"])
    return resolve(replace(given, curves=curves, walls=walls), overridden)


def _with_earlier_domain(case: Case, saved: Mapping[str, Any]) -> Case:
    """With the paper's default domain of formats 1 and 2, if the folder has that one.

    It was the bounding box, with half its longer side added all round.
    """
    assert case.given
    is_fitted = case.levelset.domain and not case.given[0].levelset.domain
    if not is_fitted:
        return case
    outlines = case.start("levelset")
    (left, right), (bottom, top) = bounding_box(outlines)
    margin = extent(outlines) / 2
    earlier = (left - margin, right + margin), (bottom - margin, top + margin)
    if _flat(saved).get("levelset.domain") != [list(side) for side in earlier]:
        return case
    return replace(case, levelset=replace(case.levelset, domain=earlier))


def extends(folder: Path, document: Mapping[str, Any], inputs: Mapping[str, bytes]) -> bool:
    """Whether the case ends later than the folder's own. Any other change is refused."""
    saved = read_document(folder / layout.CASE)
    old, new = _FORMAT_1_FLOW | _flat(saved), _flat(document)
    for (kind, index), keys in _earlier_readings(saved).items():  # the folder settles these
        reading = {f"{kind}.{index}.{name}": value for name, value in keys.items()}
        old = {f"{kind}.{index}.split": False} | old | reading
        new |= reading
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


def _earlier_readings(saved: Mapping[str, Any]) -> dict[tuple[str, int], dict[str, Any]]:
    """By each table's kind and index, the keys that read its file as an earlier format did."""
    readings = {}
    for kind in CURVE_LISTS:
        tables = saved.get(kind)
        for index, table in enumerate(tables if isinstance(tables, list) else []):
            if not isinstance(table, Mapping):
                continue
            if table.get("legacy"):
                is_first = table["legacy"] is True
                readings[kind, index] = FORMAT_1_READING if is_first else FORMAT_2_READING
            elif keys := earlier_reading(table):
                readings[kind, index] = keys
    return readings


def _flat(document: Mapping[str, Any], prefix: str = "") -> dict[str, Any]:
    flat: dict[str, Any] = {}
    for name, value in document.items():
        if name in CURVE_LISTS:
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
