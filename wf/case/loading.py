"""A file, a bundled name or a dict, to a checked case."""

import re
from collections.abc import Mapping
from dataclasses import replace
from pathlib import Path
from typing import Any

import tomli

from wf.case.finding import find_case
from wf.case.model import Case
from wf.case.overrides import apply_overrides
from wf.case.parsing import parse_case
from wf.case.resolving import resolve
from wf.errors import InputError
from wf.limits import MAX_CASE_BYTES
from wf.readers.text import decode, in_a_code_page, likely_code_pages

# What a line that TOML cannot read may show, and the remedy.
_SLIPS = {
    "\N{NO-BREAK SPACE}": "it has a no-break space, as text from a web page may; type a plain one",
    "^```": "remove the ``` lines around the case",
    r"[“”‘’]": 'use straight quotes, "like these"',
    r'=\s*"[^"]*\\': "write a Windows path with / or in 'single quotes'",
    r"=\s*-?\d+,\d": "write decimals with a point, as in 0.5",
    r"[=\[,]\s*-?(\.\d|\d+\.(?!\d))": "a number needs a digit on each side of its point, as in 0.5",
    r"=\s*(True|False|TRUE|FALSE|yes|no)\b": "write true or false, in lower case",
    r"=\s*\[?\s*(?!true|false)[A-Za-z]": 'put text in quotes, "like this"',
    r"^\s*\[curve\]": "write [[curve]] above each of several curves",
    r"^[^=#\[]*[,;\t][^=]*$": 'if this is an outline, name it in a case: [curve] file = "..."',
}


def load_case(
    source: str | Path | Mapping[str, Any], overrides: Mapping[str, object] | None = None
) -> Case:
    """Read, change and check a case. A dict's paths are relative to the working directory."""
    if isinstance(source, Mapping):
        return _build(source, overrides or {}, Path.cwd())
    name, path = find_case(source)
    data = _read(path)
    document = {"title": name} | _parse(data, path)
    try:
        case = _build(document, overrides or {}, path.absolute().parent)
    except InputError as error:
        doubt = "" if str(error).isascii() else _encoding_doubt(data)
        raise InputError(f"{source}: {error}{doubt and '; '}{doubt}") from None
    if not case.title.isascii() and (doubt := _encoding_doubt(data)):
        return replace(case, notes=(*case.notes, f"the title may be garbled: {doubt}"))
    return case


def read_document(path: Path) -> dict[str, Any]:
    return _parse(_read(path), path)


def _read(path: Path) -> bytes:
    try:
        with path.open("rb") as file:
            data = file.read(MAX_CASE_BYTES + 1)
    except OSError as error:
        raise InputError(f"{path}: {error.strerror}") from None
    if len(data) > MAX_CASE_BYTES:
        raise InputError(
            f"{path}: a case file may have at most {MAX_CASE_BYTES >> 20} MiB; "
            'put the points in a file of their own, and name it with file = "..."'
        )
    return data


def _encoding_doubt(data: bytes) -> str:
    if not in_a_code_page(data):
        return ""
    likely = " or ".join(likely_code_pages(data))
    return (
        f"the case file is not UTF-8{likely and ' but seems to be '}{likely}, "
        "and is read as Windows-1252; save it as UTF-8"
    )


def _parse(data: bytes, path: Path) -> dict[str, Any]:
    text = decode(data, str(path))
    try:
        return tomli.loads(text)
    except (ValueError, RecursionError) as error:
        remedy = _remedy(text, error, data)
        raise InputError(f"{path}: this is not valid TOML: {error}{remedy}") from None


def _remedy(text: str, error: Exception, data: bytes) -> str:
    if where := re.search(r"at line (\d+)", str(error)):
        line = text.split("\n")[int(where[1]) - 1]
    else:
        line = text.rpartition("\n")[2]
    remedy = next((f"; {fix}" for slip, fix in _SLIPS.items() if re.search(slip, line[:200])), "")
    if line.isascii() or not (doubt := _encoding_doubt(data)):
        return remedy
    # The second byte of a character may pass for a backslash, and the first for a curly quote.
    return f"{'' if likely_code_pages(data) else remedy}; {doubt}"


def _build(document: Mapping[str, Any], overrides: Mapping[str, object], base: Path) -> Case:
    document = apply_overrides(document, overrides)
    case = parse_case(document, base)
    if case.accuracy and document.get("lagrangian", {}).get("scheme") is None:
        case = replace(case, scheme_named=False)
    return resolve(case, overrides.keys())
