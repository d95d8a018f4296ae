"""From nested dicts to the tables of a case, each key checked on its own."""

import functools
import re
from collections.abc import Mapping, Sequence
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np

from wf.case import checks
from wf.case.curves import (
    CURVE_LISTS,
    FORMAT_1_READING,
    FORMAT_2_READING,
    ORIGINS,
    SHAPES,
    SOURCES,
    CurveTable,
    FromFile,
    FromOpenPoints,
)
from wf.case.keys import checked_values, keys_of, read_table, refuse_unknown, require_table
from wf.case.model import TABLES, Case
from wf.errors import InputError


def parse_case(document: Mapping[str, Any], base: Path) -> Case:
    """`base` is the folder to which the case's paths are relative."""
    homes = _homes()
    refuse_unknown(document, [*keys_of(Case), *CURVE_LISTS, *TABLES], "", homes)
    curves, walls = (_listed(document.get(kind)) for kind in CURVE_LISTS)
    if not checks.is_list(curves) or not len(curves):
        raise InputError('a case needs a [[curve]] table, with for example shape = "circle"')
    if not checks.is_list(walls):
        raise InputError(f"wall {checks.wrong(walls, 'a table, [[wall]]')}")
    tables = {
        name: read_table(table, require_table(document.get(name, {}), name), f"{name}.", homes)
        for name, table in TABLES.items()
    }
    return Case(
        **checked_values(Case, document, ""),
        curves=_parse_curves(curves, "curve", base, homes),
        walls=_parse_curves(walls, "wall", base, homes),
        **tables,
    )


def curve_label(index: int, count: int, kind: str = "curve") -> str:
    return f"{kind}.{index}" if count > 1 else kind


def earlier_reading(curve: Mapping[str, Any]) -> dict[str, Any]:
    """The keys that read a file as it was read then, if the table was saved in an earlier format.

    A run folder spells out every default. Format 1 had no `region`, and format 2 no `split`. The
    table itself shows it, so it keeps its reading when it is copied out of its folder.
    """
    copied = re.fullmatch(r"inputs/(?:wall-)?\d+/[^/]+", str(curve.get("file")))
    if not (copied and {"min_area", "rotate"} <= curve.keys()):
        return {}
    if "region" not in curve:
        return FORMAT_1_READING
    return {} if curve.keys() & {"split", "legacy"} else FORMAT_2_READING


def _listed(tables: Any) -> Any:
    return [] if tables is None else [tables] if isinstance(tables, Mapping) else tables


def _parse_curves(
    tables: Sequence[object], kind: str, base: Path, homes: Mapping[str, str]
) -> tuple[CurveTable, ...]:
    return tuple(
        _parse_curve(table, curve_label(index, len(tables), kind), base, homes)
        for index, table in enumerate(tables)
    )


def _parse_curve(given: object, label: str, base: Path, homes: Mapping[str, str]) -> CurveTable:
    values = dict(require_table(given, label))
    origins = [name for name in ORIGINS if values.get(name) is not None]
    if len(origins) > 1:
        raise InputError(f"{label} has both {origins[0]} and {origins[1]}; keep one of them")
    if not origins:
        known = [name for table in (SHAPES | SOURCES).values() for name in keys_of(table)]
        refuse_unknown(values, dict.fromkeys([*ORIGINS, *known]), f"{label}.", homes)
        raise InputError(f"{label} needs one of the keys shape, file and points")
    if origins == ["shape"]:
        try:
            table = SHAPES[checks.one_of(*SHAPES)(values.pop("shape"))]
        except InputError as error:
            raise InputError(f"{label}.shape {error}") from None
    elif origins == ["points"] and any(values.get("closed") is no for no in (False, np.False_)):
        table = FromOpenPoints
    else:
        table = SOURCES[origins[0]]
    values |= earlier_reading(values)
    curve = read_table(table, values, f"{label}.", homes)
    return replace(curve, file=base / curve.file) if isinstance(curve, FromFile) else curve


@functools.cache
def _homes() -> Mapping[str, str]:
    """Where each key belongs, for the message about one that was put elsewhere."""
    places: dict[str, list[str]] = {name: ["above the first table"] for name in keys_of(Case)}
    for name in (*ORIGINS, *keys_of(CurveTable)):
        places[name] = ["under [[curve]]"]
    for section, table in TABLES.items():
        for name in keys_of(table):
            places.setdefault(name, []).append(f"under [{section}]")
    for shape, table in SHAPES.items():
        for name in keys_of(table).keys() - keys_of(CurveTable).keys():
            lead = "" if name in places else "to a curve with shape = "
            places.setdefault(name, []).append(f'{lead}"{shape}"')
    for name in keys_of(FromFile).keys() - places.keys():
        places[name] = ["to a curve from a file"]
    return {name: " or ".join(homes) for name, homes in places.items()}
