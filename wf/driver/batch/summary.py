"""summary.csv, with a row for each run of a batch."""

import csv
import io
import re
from collections.abc import Mapping, Sequence
from pathlib import Path

from wf.driver.batch.planning import SUMMARY
from wf.driver.batch.task import Outcome, Task
from wf.errors import InputError
from wf.store import layout
from wf.store.atomic import make_folder, write_whole, writing_to
from wf.store.manifest import find_manifest

_LEADING = ("name", "status", "title", "case", "folder")
_OF_METHOD = ("scheme", "reason", "time", "steps", "solver_seconds")
_OF_LAST_FRAME = ("energy", "length", "area", "objective", "curves")
_NUMBER = re.compile(r"[-+]?(\d+\.?\d*|\.\d+)([eE][-+]?\d+)?")


def claim_parent(parent: Path) -> None:
    if find_manifest(parent):
        raise InputError(f"{parent} is a run's own folder; give the batch another with -o")
    make_folder(parent)
    with writing_to(path := parent / SUMMARY):
        if path.exists() and not path.read_bytes().startswith(",".join(_LEADING).encode()):
            raise InputError(f"{path} is not a summary of wf's; move it, or choose another -o")


def write_summary(parent: Path, tasks: Sequence[Task], outcomes: Mapping[str, Outcome]) -> None:
    measures = [f"{m}_{name}" for m in layout.METHODS for name in (*_OF_METHOD, *_OF_LAST_FRAME)]
    text = io.StringIO()
    writer = csv.DictWriter(
        text, [*_LEADING, *map(_swept_column, tasks[0].swept), *measures, "message"]
    )
    writer.writerow({name: _harmless(name) for name in writer.fieldnames})
    for task in tasks:
        row = _row(task, outcomes.get(task.name))
        writer.writerow({name: _harmless(value) for name, value in row.items()})
    write_whole(parent / SUMMARY, [text.getvalue().encode(errors="replace")])


def _row(task: Task, outcome: Outcome | None) -> dict[str, object]:
    row: dict[str, object] = {"name": task.name, "case": task.source, "folder": str(task.folder)}
    row |= {_swept_column(key): value for key, value in task.swept.items()}
    if outcome is None:
        return row | {"status": "pending"}
    row |= {"status": outcome.status, "message": outcome.message}
    if outcome.manifest:
        row["title"] = outcome.manifest["title"]
        for method, entry in outcome.manifest["methods"].items():
            row |= {f"{method}_{name}": entry[name] for name in _OF_METHOD}
            row |= {f"{method}_{name}": entry.get("final", {}).get(name) for name in _OF_LAST_FRAME}
    return row


def _swept_column(key: str) -> str:
    return f"swept_{key}" if key in _LEADING else key


def _harmless(value: object) -> object:
    """Text that a spreadsheet would run as a formula gets the apostrophe that marks it as text."""
    if isinstance(value, str) and re.match(r"\s*[-=+@]|[\t\r]", value):
        return value if _NUMBER.fullmatch(value) else f"'{value}"
    return value
