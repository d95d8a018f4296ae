"""A key is a dataclass field that carries its check and its help."""

import dataclasses
import functools
from collections.abc import Iterable, Mapping
from typing import Any, TypeVar

from wf.case.checks import Check, nearest, wrong
from wf.errors import InputError

Table = TypeVar("Table")


def key(check: Check, help: str, default: Any = dataclasses.MISSING) -> Any:
    return dataclasses.field(default=default, metadata={"check": check, "help": help})


def keys_of(table: Any) -> Mapping[str, dataclasses.Field[Any]]:
    """The keys of a table's class, or of an instance of it."""
    return _keys_of(table if isinstance(table, type) else type(table))


@functools.cache
def _keys_of(table: Any) -> Mapping[str, dataclasses.Field[Any]]:
    return {field.name: field for field in dataclasses.fields(table) if field.metadata}


def require_table(given: object, name: str) -> Mapping[str, Any]:
    if not isinstance(given, Mapping):
        raise InputError(f"{name} {wrong(given, f'a table, [{name}]')}")
    return given


def refuse_unknown(
    given: Iterable[object], known: Iterable[str], prefix: str, elsewhere: Mapping[str, str]
) -> None:
    """`elsewhere` says, for the keys of other tables, where each belongs."""
    known = list(known)
    for name in map(str, given):
        if name in known:
            continue
        if name in elsewhere:
            hint = f"it belongs {elsewhere[name]}"
        elif near := nearest(name, known):
            hint = f"did you mean {prefix}{near}?"
        elif near := nearest(name, elsewhere):
            hint = f"did you mean {near}, {elsewhere[near]}?"
        else:
            hint = f"the keys here are {', '.join(known)}"
        raise InputError(f"unknown key {prefix}{name[:80]}; {hint}")


def checked_values(table: Any, given: Mapping[str, Any], prefix: str) -> dict[str, Any]:
    values = {}
    for name, field in keys_of(table).items():
        if given.get(name) is not None:
            try:
                values[name] = field.metadata["check"](given[name])
            except InputError as error:
                raise InputError(f"{prefix}{name} {error}") from None
        elif field.default is dataclasses.MISSING:
            raise InputError(f"{prefix}{name} is missing: give {field.metadata['help']}")
    return values


def read_table(
    table: type[Table], given: Mapping[str, Any], prefix: str, elsewhere: Mapping[str, str]
) -> Table:
    refuse_unknown(given, keys_of(table), prefix, elsewhere)
    return table(**checked_values(table, given, prefix))
