"""summary.csv, with a row for each run of a batch."""

import csv
import io
from collections.abc import Mapping, Sequence
from pathlib import Path

from wf.driver.batch.planning import SUMMARY, SUMMARY_LOCK
from wf.driver.batch.task import Outcome, Task
from wf.errors import InputError
from wf.store import layout
from wf.store.atomic import write_whole, writing_to
from wf.store.lock import Lock
from wf.store.manifest import find_manifest
from wf.text import spreadsheet_cell

_LEADING = ("name", "status", "title", "case", "folder")
_OF_METHOD = ("scheme", "reason", "time", "steps", "solver_seconds")
_OF_LAST_FRAME = ("energy", "length", "area", "objective", "curves")


def claim_parent(parent: Path) -> Lock:
    """Lock the summary against another batch. Each run locks its own folder."""
    if find_manifest(parent):
        raise InputError(f"{parent} is a run's own folder; give the batch another with -o")
    with writing_to(path := parent / SUMMARY):
        if path.exists() and not path.read_bytes().startswith(",".join(_LEADING).encode()):
            raise InputError(f"{path} is not a summary of wf's; move it, or choose another -o")
    return Lock(parent, SUMMARY_LOCK)


def write_summary(parent: Path, tasks: Sequence[Task], outcomes: Mapping[str, Outcome]) -> None:
    measures = [f"{m}_{name}" for m in layout.METHODS for name in (*_OF_METHOD, *_OF_LAST_FRAME)]
    text = io.StringIO()
    rows = [_row(task, outcomes.get(task.name)) for task in tasks]
    errors = [f"{m}_error" for m in layout.METHODS if any(f"{m}_error" in row for row in rows)]
    writer = csv.DictWriter(
        text, [*_LEADING, *map(_swept_column, tasks[0].swept), *measures, "message", *errors]
    )
    header: dict[str, object] = {name: name for name in writer.fieldnames}
    for row in (header, *rows):
        writer.writerow(
            {k: spreadsheet_cell(v) if isinstance(v, str) else v for k, v in row.items()}
        )
    write_whole(parent / SUMMARY, [text.getvalue().encode()])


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
            row |= {f"{method}_error": entry["error"]} if "error" in entry else {}
    return row


def _swept_column(key: str) -> str:
    return f"swept_{key}" if key in _LEADING else key
