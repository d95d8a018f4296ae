"""One run of a batch, and how it went."""

from collections.abc import Callable, Mapping
from pathlib import Path
from typing import NamedTuple

from wf.case import Case, load_case
from wf.driver.in_folder import Painter, run_in_folder
from wf.driver.observer import Observer
from wf.errors import INTERRUPTED, OUT_OF_MEMORY, AccuracyError, InputError, NumericalError, WfError
from wf.store.manifest import Manifest, failures, shortfalls


class Task(NamedTuple):
    name: str
    source: str  # a case file, or a bundled case's name
    overrides: Mapping[str, object]
    swept: Mapping[str, str]  # the values of the swept keys, as they were typed
    folder: Path
    resume: bool = False


class Outcome(NamedTuple):
    task: Task
    exit_status: int
    message: str = ""
    manifest: Manifest | None = None
    notes: tuple[str, ...] = ()

    @property
    def status(self) -> str:
        names = {0: "complete", InputError.exit_status: "refused", INTERRUPTED: "interrupted"}
        names[AccuracyError.exit_status] = "inaccurate"
        return names.get(self.exit_status, "failed")

    @property
    def warnings(self) -> list[str]:
        events = self.manifest["events"] if self.manifest else []
        return [event["message"] for event in events if event["kind"] == "warning"]


def outcome_of(task: Task, manifest: Manifest, notes: tuple[str, ...] = ()) -> Outcome:
    statuses = {"complete": 0, "failed": NumericalError.exit_status, "interrupted": INTERRUPTED}
    inaccurate = shortfalls(manifest)
    status = statuses[manifest["status"]] or AccuracyError.exit_status * bool(inaccurate)
    return Outcome(task, status, "; ".join(failures(manifest) + inaccurate), manifest, notes)


def run_case(task: Task, case: Case, paint: Painter, observer: Observer) -> Outcome:
    manifest = run_in_folder(case, task.folder, paint, observer, resume=task.resume)
    return outcome_of(task, manifest, case.notes)


def run_task(task: Task, paint: Painter) -> Outcome:
    return catch_failure(
        task, lambda: run_case(task, load_case(task.source, task.overrides), paint, Observer())
    )


def catch_failure(task: Task, work: Callable[[], Outcome]) -> Outcome:
    """Whatever goes wrong in one run is that run's outcome, and does not end the batch."""
    try:
        return work()
    except KeyboardInterrupt:
        return Outcome(task, INTERRUPTED)
    except Exception as error:
        return outcome_of_error(task, error)


def outcome_of_error(task: Task, error: Exception) -> Outcome:
    if isinstance(error, WfError):
        return Outcome(task, error.exit_status, str(error))
    fault = f"{error!r} is a fault in wf; run this case alone to see where"
    message = OUT_OF_MEMORY if isinstance(error, MemoryError) else fault
    return Outcome(task, NumericalError.exit_status, message)
