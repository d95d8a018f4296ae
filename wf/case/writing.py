"""A case as plain data and as TOML, with every setting resolved."""

import io
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any

import numpy as np
import tomli_w

from wf.case.curves import CURVE_LISTS, SHAPES, CurveTable, FromFile, FromPoints
from wf.case.keys import keys_of
from wf.case.model import Case
from wf.errors import InputError
from wf.readers import input_files
from wf.readers.text import name_as_text

_MOST_INLINE_POINTS = 1000


def to_document(case: Case) -> dict[str, Any]:
    return _document(case, *(list(map(_curve_values, each)) for each in (case.curves, case.walls)))


def to_portable(case: Case) -> tuple[dict[str, Any], dict[str, bytes]]:
    """A document that needs no other files than the returned ones, by their relative paths."""
    inputs: dict[str, bytes] = {}
    curves = _portable(case.curves, "inputs/", inputs)
    return _document(case, curves, _portable(case.walls, "inputs/wall-", inputs)), inputs


def _portable(
    tables: Sequence[CurveTable], prefix: str, inputs: dict[str, bytes]
) -> list[dict[str, Any]]:
    """Each table's values. The files that they name are added to `inputs`."""
    curves = []
    for index, curve in enumerate(tables):
        if isinstance(curve, FromFile):
            files = {f"{prefix}{index}/{_name(p)}": _read(p) for p in input_files(curve.file)}
            curves.append(_curve_values(curve) | {"file": next(iter(files))})
            inputs |= files
        elif isinstance(curve, FromPoints) and len(curve.points) > _MOST_INLINE_POINTS:
            name, buffer = f"{prefix}{index}/points.npy", io.BytesIO()
            np.save(buffer, curve.points)
            curves.append(_curve_values(FromFile(file=Path(name), **_values(curve, CurveTable))))
            inputs[name] = buffer.getvalue()
        else:
            curves.append(_curve_values(curve))
    return curves


def to_toml(document: Mapping[str, Any]) -> str:
    blocks = [_lines({name: document[name] for name in keys_of(Case) if name in document})]
    for name, value in document.items():
        if name in CURVE_LISTS:
            blocks += [f"[[{name}]]\n{_lines(curve)}" for curve in value]
        elif isinstance(value, Mapping):
            blocks.append(f"[{name}]\n{_lines(value)}")
    return "\n".join(blocks)


def _document(
    case: Case, curves: list[dict[str, Any]], walls: list[dict[str, Any]]
) -> dict[str, Any]:
    tables = ("flow", "time", *case.methods, "output")
    lists = {"curve": curves} | ({"wall": walls} if walls else {})
    return _values(case) | lists | {n: _values(getattr(case, n)) for n in tables}


def _curve_values(curve: CurveTable) -> dict[str, Any]:
    shape = next(({"shape": name} for name in SHAPES if type(curve) is SHAPES[name]), {})
    values, placement = _values(curve), _values(curve, CurveTable)
    return shape | {name: values[name] for name in values if name not in placement} | placement


def _values(table: Any, keys_from: Any = None) -> dict[str, Any]:
    values = {name: getattr(table, name) for name in keys_of(keys_from or table)}
    return {name: _plain(value) for name, value in values.items() if value is not None}


def _plain(value: Any) -> Any:
    if isinstance(value, tuple):
        return [_plain(item) for item in value]
    if isinstance(value, np.ndarray):
        return value.tolist()
    return name_as_text(str(value)) if isinstance(value, Path) else value


def _lines(values: Mapping[str, Any]) -> str:
    return "".join(f"{name} = {_literal(value)}\n" for name, value in values.items())


def _literal(value: Any) -> str:
    if isinstance(value, list):  # tomli-w would give each number a line
        return f"[{', '.join(map(_literal, value))}]"
    return tomli_w.dumps({"v": value}).removeprefix("v = ").removesuffix("\n")


def _name(path: Path) -> str:
    """The name of a file's copy, which both TOML and the locale must be able to spell."""
    return path.name.encode(errors="replace").decode()


def _read(path: Path) -> bytes:
    try:
        return path.read_bytes()
    except OSError as error:
        raise InputError(f"{path}: {error.strerror}") from None
