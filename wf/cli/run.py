"""`wf run`."""

import argparse
from pathlib import Path
from typing import TYPE_CHECKING

from wf.cli.parsing import add_set_option, overrides_of
from wf.cli.terminal import say, show_json, show_lines
from wf.errors import INTERRUPTED, InputError

if TYPE_CHECKING:
    from wf.cli.progress import Display
    from wf.driver.batch.task import Outcome, Task

_DESCRIPTION = """\
Run case files, folders of case files, or bundled cases by name.

examples:
  wf run square                             results go to out/square
  wf run square --accuracy 1e-7             checked to seven digits
  wf run mine.toml -o results/mine --set lagrangian.scheme=spectral
  wf run mine.toml --sweep lagrangian.nodes=100,200,400
  wf run my-cases/ --jobs 4                 a folder each, and out/summary.csv
  wf run mine.toml --resume --set time.end=2"""


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.description = _DESCRIPTION
    add = parser.add_argument
    add("cases", nargs="+", metavar="CASE", help="a case file, a folder of them, or a bundled case")
    add(
        "-o",
        "--out",
        type=Path,
        metavar="DIR",
        help="the run's folder (default out/NAME); for several runs, their parent (default out)",
    )
    add("--accuracy", metavar="X", help="refine until the error is within X times the curves' size")
    add_set_option(parser)
    add(
        "--sweep",
        action="append",
        default=[],
        metavar="KEY=V1,V2,...",
        help="run once for each value; several sweeps run every combination",
    )
    add("-j", "--jobs", type=int, metavar="N", help="runs at a time (default 1; 0 for one a core)")
    add("--scheduler", metavar="ADDRESS", help="run on the Dask cluster at this address")
    add(
        "--resume",
        action="store_true",
        help="continue interrupted runs, skip ended ones, or go on to a later time.end",
    )
    add("--json", action="store_true", help="print the result as JSON")
    add("-q", "--quiet", action="store_true", help="print only warnings and errors")


def execute(args: argparse.Namespace) -> int:
    from wf.driver.batch.planning import holds_cases, plan_one

    if args.jobs is not None and args.jobs < 0:
        raise InputError(f"--jobs must be 0 or more, not {args.jobs}")
    if args.scheduler is not None and (args.jobs is not None or not args.scheduler.strip()):
        raise InputError("--scheduler takes an address, and no --jobs: its workers set the pace")
    overrides = overrides_of([*args.set, *[f"accuracy={args.accuracy}"] * bool(args.accuracy)])
    if len(args.cases) > 1 or args.sweep or holds_cases(args.cases[0]):
        from wf.cli.batch import run_batch

        return run_batch(args, overrides)
    return _run_one(plan_one(args.cases[0], overrides, args.out, args.resume), args)


def _run_one(task: "Task", args: argparse.Namespace) -> int:
    from wf.api import paint
    from wf.case import load_case
    from wf.cli import closing
    from wf.cli.progress import Display
    from wf.driver.batch.task import run_case

    case = load_case(task.source, task.overrides)
    with Display(args.quiet) as display:
        for note in case.notes:
            display.say(note, "warning")
        if args.scheduler:
            outcome = _run_remotely(task, args.scheduler, display)
        else:
            outcome = run_case(task, case, paint, display)
    if args.json:
        show_json(closing.as_json(task, outcome))
    elif outcome.manifest and not args.quiet:
        show_lines(closing.run_lines(task, outcome.manifest))
    if outcome.message:
        say(outcome.message, "error")
    if outcome.exit_status == INTERRUPTED:
        say(closing.HOW_TO_RESUME, "wf")
    return outcome.exit_status


def _run_remotely(task: "Task", address: str, display: "Display") -> "Outcome":
    from wf.api import paint
    from wf.driver.batch.cluster import connect, run_on_cluster

    outcomes = list(run_on_cluster([task], paint, connect(address), display))
    if not outcomes:
        raise KeyboardInterrupt
    for warning in outcomes[0].warnings:
        display.say(warning, "warning")
    return outcomes[0]
