"""Changes to a case by dotted key, as `--set` and `--sweep` give them."""

import os
import re
from collections.abc import Mapping
from typing import Any

import tomli

from wf.case.checks import is_list
from wf.case.curves import CURVE_LISTS, ORIGINS, SHAPES, SOURCES, CurveTable
from wf.case.keys import keys_of
from wf.errors import InputError

_TEXT_KEYS = {"title", "file", "x", "y"}  # whose values need no quotes, whatever they look like
_LIST_KEYS = {"at", "stop", "preserve", "center", "semi_axes"}  # nor these any brackets
_END_KEYS = {"ends", "angles"}  # the same, but one value stands for both ends


def split_assignment(assignment: str, flag: str) -> tuple[str, str]:
    name, equals, value = assignment.partition("=")
    if not equals or not name.strip():
        raise InputError(f"{flag} {assignment}: write KEY=VALUE, as in {flag} time.end=0.1")
    return name.strip(), value.strip()


def split_values(text: str) -> list[str]:
    """Split at the commas that stand outside brackets and quotes."""
    values, depth = [""], 0
    for token in re.findall(r""""[^"]*"|'[^']*'|.""", text, re.DOTALL):
        depth += (token in "([{") - (token in ")]}")
        if token == "," and depth == 0:
            values.append("")
        else:
            values[-1] += token
    return [value.strip() for value in values]


def parse_value(name: str, text: str) -> Any:
    """A TOML value, less the quotes that a shell takes away. No text at all unsets the key."""
    last = name.rpartition(".")[2]
    if last in _LIST_KEYS | _END_KEYS and text:
        items = split_values(text.removeprefix("[").removesuffix("]"))
        values = [parse_value("", item) for item in items if item]
        return values[0] if last in _END_KEYS and len(values) == 1 else values
    if last in _TEXT_KEYS and text[:1] not in "\"'":
        return text
    try:
        return tomli.loads(f"value = {text}")["value"]
    except (ValueError, RecursionError):
        pass
    try:
        return float(text)  # TOML has no .5 and no 1.
    except ValueError:
        return text or None


def apply_overrides(document: Mapping[str, Any], overrides: Mapping[str, object]) -> dict[str, Any]:
    """A changed copy. The value None removes a key."""
    result = dict(document)
    # A curve's origin goes first, since it clears the keys of the origin that it replaces.
    for name in sorted(overrides, key=lambda name: name.rpartition(".")[2] not in ORIGINS):
        value = overrides[name]
        *parents, last = re.sub(r"\[(\d+)\]", r".\1", name).split(".")
        table = result
        if parents and parents[0] in CURVE_LISTS:
            table, parents = _curve_table(result, parents[0], parents[1:], name)
            if last in ORIGINS and value is not None:
                _clear_origin(table, last, value)
            if last == "file" and isinstance(value, str) and os.path.isfile(value):
                value = os.path.abspath(value)  # as a shell completes it
        for parent in parents:
            inner = table.get(parent, {})
            if not isinstance(inner, Mapping):
                raise InputError(f"{name} cannot be set, since {parent} is not a table")
            table[parent] = dict(inner)
            table = table[parent]
        if value is None and last in table:
            del table[last]
        else:
            table[last] = value  # even None, so that a misspelt key is still refused
    return result


def _clear_origin(curve: dict[str, Any], origin: str, value: object) -> None:
    table = SHAPES.get(str(value), CurveTable) if origin == "shape" else SOURCES[origin]
    for other in (*SHAPES.values(), *SOURCES.values()):
        for name in {"shape", *keys_of(other)} - keys_of(table).keys():
            curve.pop(name, None)
    if table.always_closed is not None:
        for name in ("closed", *(_END_KEYS if table.always_closed else ())):
            curve.pop(name, None)


def _curve_table(
    document: dict[str, Any], kind: str, parents: list[str], name: str
) -> tuple[dict[str, Any], list[str]]:
    given = document.get(kind, {})
    curves = document[kind] = list(given) if is_list(given) else [given]
    indices = {str(index): index for index in range(len(curves))}
    index = indices.get(parents[0]) if parents else 0 if len(curves) == 1 else None
    if index is None or not isinstance(curves[index], Mapping):
        raise InputError(
            f"{name} names no {kind} of the {len(curves)} that this case has; "
            f"count from 0, as in {kind}.0.{name.rpartition('.')[2]}"
        )
    curves[index] = dict(curves[index])
    return curves[index], parents[1:]
