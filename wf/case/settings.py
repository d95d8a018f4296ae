"""The arguments of `wf.evolve`, as the tables of a case."""

import functools
from collections.abc import Mapping
from typing import Any

import numpy as np

from wf.case.checks import is_list
from wf.case.keys import keys_of, refuse_unknown
from wf.case.model import TABLES, Case
from wf.case.overrides import apply_overrides
from wf.errors import InputError
from wf.solvers.schemes import SCHEMES

_CURVE_KEYS = ("closed", "ends", "angles")


def document_of(points: Any, end: float, settings: Mapping[str, Any]) -> dict[str, Any]:
    """A bare key goes to the table that has it; a scheme's key, to each method that runs."""
    settings = dict(settings)
    held = {name: settings.pop(name, None) for name in _CURVE_KEYS}
    document = {"curve": _curves(points, **held), "wall": _walls(settings.pop("walls", None))}
    whole = {name: settings[name] for name in (*keys_of(Case), *TABLES) if name in settings}
    method = settings.get("method", "lagrangian")
    idle = [name for name in SCHEMES if method not in (name, "both")]
    homes = _homes()
    bare = {name: value for name, value in settings.items() if name not in whole}
    known = [*homes, *keys_of(Case), *_CURVE_KEYS, "walls"]
    refuse_unknown([name for name in bare if "." not in name], known, "", {})
    overrides = {"time.end": end} | {name: bare[name] for name in bare if "." in name}
    for name in bare.keys() & homes.keys():
        tables = [table for table in homes[name] if table not in idle]
        if not tables:
            raise InputError(f'{name} belongs to method = "{homes[name][0]}", not to {method!r}')
        overrides |= {f"{table}.{name}": bare[name] for table in tables}
    return apply_overrides(document | whole, overrides)


@functools.cache
def _homes() -> Mapping[str, list[str]]:
    homes: dict[str, list[str]] = {}
    for table in TABLES:
        for name in keys_of(TABLES[table]):
            homes.setdefault(name, []).append(table)
    return homes


def _curves(points: Any, closed: Any, ends: Any, angles: Any) -> list[dict[str, Any]]:
    """A key's one value goes to every curve that it suits; a list has a value for each."""
    curves = [{"points": each} for each in (points if _depth(points) > 2 else [points])]
    for name, value in (("closed", closed), ("ends", ends), ("angles", angles)):
        # A flat pair is for the two ends.
        if is_list(value) and (name == "closed" or any(v is None or is_list(v) for v in value)):
            if len(value) != len(curves):
                raise InputError(
                    f"{name} lists {len(value)} values for {len(curves)} curves; "
                    "give one for each, or one for all"
                )
            for curve, own in zip(curves, value, strict=True):
                curve[name] = own
        else:
            suited = [c for c in curves if any(c.get("closed") is no for no in (False, np.False_))]
            for curve in suited or curves:
                curve[name] = value
    return curves


def _walls(walls: Any) -> Any:
    """Each is a closed polygon, or the keys of a [[wall]] table."""
    if not is_list(walls):
        return walls
    listed = [walls] if _depth(walls) == 2 else walls
    return [wall if isinstance(wall, Mapping) else {"points": wall} for wall in listed]


def _depth(value: Any, most: int = 3) -> int:
    return 1 + _depth(value[0], most - 1) if most and is_list(value) and len(value) else 0
