"""`wf run`, when there are several runs."""

import argparse
from collections.abc import Iterator, Sequence
from contextlib import suppress
from pathlib import Path
from time import monotonic

from wf.api import paint
from wf.case.overrides import split_assignment, split_values
from wf.cli import closing
from wf.cli.progress import Display
from wf.cli.terminal import say, show_json, show_lines
from wf.driver.batch import local
from wf.driver.batch.planning import DEFAULT_PARENT, SUMMARY, plan_batch
from wf.driver.batch.summary import claim_parent, write_summary
from wf.driver.batch.task import Outcome, Task
from wf.errors import INTERRUPTED, InputError, OutputError

_SUMMARY_SECONDS = 2.0  # between rewritings of summary.csv, at least


def run_batch(args: argparse.Namespace, overrides: dict[str, object]) -> int:
    parent = args.out or DEFAULT_PARENT
    tasks = plan_batch(args.cases, overrides, _sweeps(args.sweep, overrides), parent, args.resume)
    with Display(args.quiet) as display:
        stream = _outcomes(tasks, args, display)
        with claim_parent(parent):
            outcomes = _collect(stream, tasks, parent, display)
    entries = [closing.as_json(task, outcomes.get(task.name)) for task in tasks]
    if args.json:
        show_json({"summary": str(parent / SUMMARY), "runs": entries})
    elif not args.quiet:
        show_lines(closing.batch_lines([entry["status"] for entry in entries], parent / SUMMARY))
    status = max(outcomes[t.name].exit_status if t.name in outcomes else INTERRUPTED for t in tasks)
    if status == INTERRUPTED:
        say(closing.HOW_TO_RESUME, "wf")
    return status


def _collect(
    stream: Iterator[Outcome], tasks: list[Task], parent: Path, display: Display
) -> dict[str, Outcome]:
    """Report each outcome as it comes, and keep summary.csv up to date."""
    outcomes: dict[str, Outcome] = {}
    write_summary(parent, tasks, outcomes)
    pause = _SUMMARY_SECONDS * (1 + len(tasks) / 1000)  # a longer table takes longer to write
    due = monotonic() + pause
    with suppress(KeyboardInterrupt):
        display.start_batch(len(tasks))
        for outcome in stream:
            outcomes[outcome.task.name] = outcome
            _report(outcome, display)
            display.count_run()
            if monotonic() >= due:
                with suppress(OutputError):  # the last attempt, below, reports it
                    write_summary(parent, tasks, outcomes)
                due = monotonic() + pause
    write_summary(parent, tasks, outcomes)
    return outcomes


def _sweeps(assignments: Sequence[str], overrides: dict[str, object]) -> dict[str, list[str]]:
    sweeps: dict[str, list[str]] = {}
    for assignment in assignments:
        key, text = split_assignment(assignment, "--sweep")
        if key in sweeps or key in overrides:
            raise InputError(f"{key} is given twice; put all its values in one --sweep")
        sweeps[key] = split_values(text)
        if not all(sweeps[key]):
            raise InputError(f"--sweep {assignment}: a value is missing; write KEY=V1,V2,...")
    return sweeps


def _outcomes(tasks: list[Task], args: argparse.Namespace, display: Display) -> Iterator[Outcome]:
    if args.scheduler:
        from wf.driver.batch.cluster import connect, run_on_cluster

        return run_on_cluster(tasks, paint, connect(args.scheduler), display)
    jobs = 1 if args.jobs is None else args.jobs or local.available_cores()
    if min(jobs, len(tasks)) == 1:
        return local.run_in_turn(tasks, paint)
    return local.run_in_parallel(tasks, paint, jobs)


def _report(outcome: Outcome, display: Display) -> None:
    for warning in (*outcome.notes, *outcome.warnings):
        display.say(f"{outcome.task.name}: {warning}", "warning")
    failed = outcome.exit_status not in (0, INTERRUPTED)
    display.say(closing.batch_line(outcome), "error" if failed else outcome.status)
