"""From what a user names to a list of runs, each with a folder of its own."""

import itertools
import math
import os
import re
from collections.abc import Iterator, Mapping, Sequence
from pathlib import Path

from wf.case.finding import bundled_cases, cases_in, find_case
from wf.case.overrides import parse_value
from wf.driver.batch.task import Task
from wf.errors import InputError
from wf.limits import MAX_RUNS
from wf.store import layout
from wf.store.manifest import find_manifest
from wf.text import printable

DEFAULT_PARENT = Path("out")
SUMMARY = "summary.csv"
SUMMARY_LOCK = ".summary.csv.lock"
_NAME_BYTES = 200  # of the 255 that file systems allow, leaving room for "-2" and ".previous"


def holds_cases(source: str) -> bool:
    """Whether the argument stands for several cases: a folder of them, or a bundled group."""
    return _members(source) is not None


def expand(sources: Sequence[str]) -> Iterator[str]:
    for source in sources:
        members = _members(source)
        if members == []:
            raise InputError(f"{source} holds no case file (*.toml)")
        yield from members or [_case_of_run(source) or source]


def plan_one(source: str, overrides: Mapping[str, object], out: Path | None, resume: bool) -> Task:
    name, path = find_case(source := _case_of_run(source) or source)
    if path.name == layout.CASE and find_manifest(path.parent):
        name = path.resolve().parent.name
        out = out or (path.parent if resume else None)
    return Task(name, source, overrides, {}, out or DEFAULT_PARENT / _safe(name), resume)


def plan_batch(
    sources: Sequence[str],
    overrides: Mapping[str, object],
    sweeps: Mapping[str, Sequence[str]],
    parent: Path,
    resume: bool,
) -> list[Task]:
    """Every case with every combination of the swept values."""
    cases = list(expand(sources))
    if (count := len(cases) * math.prod(map(len, sweeps.values()))) > MAX_RUNS:
        raise InputError(f"the batch has {count:,} runs, and the limit is {MAX_RUNS:,}; split it")
    tasks, names = [], _Names()
    for source in cases:
        stem = _batch_name(source)
        for values in itertools.product(*sweeps.values()):
            swept = dict(zip(sweeps, values, strict=True))
            labels = [re.sub(r"[^\w.=+,-]+", "", f"{key}={text}") for key, text in swept.items()]
            name = names.unique("_".join([stem, *labels]))
            changes = {**overrides, **{key: parse_value(key, text) for key, text in swept.items()}}
            tasks.append(Task(name, source, changes, swept, parent / name, resume))
    return tasks


def _members(source: str) -> list[str] | None:
    if not source:  # as an unset shell variable gives, and which would mean this folder
        raise InputError("a case's name is empty")
    path, bundled = Path(source), bundled_cases()
    if _case_of_run(source) or os.path.isfile(path):
        return None
    own = [str(member) for member in cases_in(path)] if os.path.isdir(path) else None
    group = [name for name in bundled if name.startswith(f"{path.as_posix()}/")]
    return own or group or (None if source in bundled else own)


def _case_of_run(source: str) -> str | None:
    return str(Path(source, layout.CASE)) if find_manifest(Path(source)) else None


def _batch_name(source: str) -> str:
    path = Path(source)
    if path.name == layout.CASE and find_manifest(path.parent):
        return path.resolve().parent.name
    return _safe(source.replace("/", "-") if source in bundled_cases() else path.stem)


def _safe(name: str) -> str:
    """A name that is not the parent itself, nor that of another run's predecessor."""
    return re.sub(r"\.previous(?=$|\.\d+$)", "-previous", name) if name.strip(".") else "case"


class _Names:
    """Hands out names that differ even where the file system ignores letter case."""

    def __init__(self) -> None:
        self._taken = {SUMMARY, SUMMARY_LOCK}

    def unique(self, wanted: str) -> str:
        # Printable as it stands, so that the summary's `folder` leads to the run.
        wanted = "".join(c if printable(c) == c else "_" for c in wanted)
        wanted = wanted.encode()[:_NAME_BYTES].decode(errors="ignore")
        numbered = (f"{wanted}-{number}" for number in itertools.count(2))
        name = next(
            n for n in itertools.chain([wanted], numbered) if n.casefold() not in self._taken
        )
        self._taken.add(name.casefold())
        return name
