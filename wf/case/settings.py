"""The arguments of `wf.evolve`, as the tables of a case."""

from collections.abc import Mapping
from typing import Any

from wf.case.checks import is_list
from wf.case.keys import keys_of, refuse_unknown
from wf.case.model import TABLES, Case
from wf.case.overrides import apply_overrides
from wf.errors import InputError
from wf.solvers.schemes import SCHEMES


def document_of(points: Any, end: float, settings: Mapping[str, Any]) -> dict[str, Any]:
    """A bare key goes to the table that has it; a scheme's key, to each method that runs."""
    several = _depth(points) > 2
    document = {"curve": [{"points": each} for each in (points if several else [points])]}
    whole = {name: settings[name] for name in (*keys_of(Case), *TABLES) if name in settings}
    method = settings.get("method", "lagrangian")
    idle = [name for name in SCHEMES if method not in (name, "both")]
    homes: dict[str, list[str]] = {}
    for table in TABLES:
        for name in keys_of(TABLES[table]):
            homes.setdefault(name, []).append(table)
    bare = {name: value for name, value in settings.items() if name not in whole}
    refuse_unknown([name for name in bare if "." not in name], [*homes, *keys_of(Case)], "", {})
    overrides = {"time.end": end} | {name: bare[name] for name in bare if "." in name}
    for name in bare.keys() & homes.keys():
        tables = [table for table in homes[name] if table not in idle]
        if not tables:
            raise InputError(f'{name} belongs to method = "{homes[name][0]}", not to {method!r}')
        overrides |= {f"{table}.{name}": bare[name] for table in tables}
    return apply_overrides(document | whole, overrides)


def _depth(value: Any, most: int = 3) -> int:
    return 1 + _depth(value[0], most - 1) if most and is_list(value) and len(value) else 0
