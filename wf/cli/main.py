"""The `wf` executable: it picks the command, and turns each failure into a status."""

import argparse
import gc
import importlib
import io
import os
import signal
import sys
from collections.abc import Sequence

from wf.cli.parsing import Parser
from wf.cli.terminal import discard, say
from wf.errors import INTERRUPTED, INTERRUPTS, OUT_OF_MEMORY, NumericalError, OutputError, WfError
from wf.version import VERSION

COMMANDS = {
    "run": "run case files, folders of them, or bundled cases",
    "smooth": "smooth the outlines in a mask, a map or a drawing",
    "check": "validate cases, and print them with every setting resolved",
    "cases": "list the bundled cases, or print one to start from",
    "render": "draw a saved run again, without recomputing",
    "compare": "measure the distance between two runs, two methods, or a run and a curve",
    "eoc": "report the order of convergence",
}

_DESCRIPTION = """\
Elastic (Willmore) flow of planar curves, and smoothing of outlines.

examples:
  wf run square                   run a bundled case into out/square
  wf cases ellipse > mine.toml    start a case of your own
  wf run mine.toml --set lagrangian.nodes=800
  wf run my-cases/ --jobs 4       run a folder of cases
  wf smooth mask.png -o out.svg   turn a mask into smooth outlines"""

_EPILOG = """\
`wf COMMAND --help` describes a command, and `man wf-case` a case file.

exit status: 0 done, 1 an accuracy or a tolerance was not met, or an object not smoothed,
2 bad usage or input, 3 numerical failure, 4 output could not be written,
130 interrupted"""


def build_parser(commands: Sequence[str] = tuple(COMMANDS)) -> argparse.ArgumentParser:
    """The parser, with the arguments of `commands` alone, so that no other is imported."""
    parser = Parser(prog="wf", description=_DESCRIPTION, epilog=_EPILOG)
    parser.add_argument("--version", action="version", version=f"wf {VERSION}")
    subparsers = parser.add_subparsers(title="commands", metavar="COMMAND", dest="command")
    for name, summary in COMMANDS.items():
        subparser = subparsers.add_parser(name, help=summary, description=summary)
        if name in commands:
            module = importlib.import_module(f"wf.cli.{name}")
            module.add_arguments(subparser)
            subparser.set_defaults(execute=module.execute)
    return parser


def main(arguments: Sequence[str] | None = None) -> int:
    if arguments is None:
        _set_up_process()
    try:
        try:
            return _dispatch(sys.argv[1:] if arguments is None else list(arguments))
        finally:
            sys.stdout.flush()
    except WfError as error:
        say(str(error), "error")
        return error.exit_status
    except MemoryError:
        say(OUT_OF_MEMORY, "error")
        return NumericalError.exit_status
    except KeyboardInterrupt:
        say("interrupted", "wf")
        return INTERRUPTED
    except OSError as error:
        discard(sys.stdout)
        if isinstance(error, BrokenPipeError):
            return 0  # the reader has seen all that it wants
        say(f"cannot write {error.filename or 'the output'}: {error.strerror or error}", "error")
        return OutputError.exit_status


def _dispatch(arguments: list[str]) -> int:
    parser = build_parser(arguments[:1])
    if not arguments:
        parser.print_help(sys.stderr)
        return 2
    if arguments[0] not in COMMANDS and not arguments[0].startswith("-"):
        import difflib

        near = difflib.get_close_matches(arguments[0], COMMANDS, n=1)
        meant = near[0] if near and "." not in arguments[0] else f"run {arguments[0]}"
        parser.error(f"{arguments[0]} is not a command; did you mean `wf {meant}`?")
    args = parser.parse_args(arguments)
    if not args.command:
        parser.error("name a command")
    return args.execute(args)


def _set_up_process() -> None:
    # No solver gains from a threaded BLAS, whose threads take longer to start than a small run.
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
    # At Python's usual 700, searches for cycles take a tenth of the time that a large map does.
    gc.set_threshold(50_000)
    for number in (getattr(signal, name) for name in INTERRUPTS if hasattr(signal, name)):
        if signal.getsignal(number) == signal.SIG_DFL:  # and not ignored, as under nohup
            signal.signal(number, signal.default_int_handler)
    for name in ("stdout", "stderr"):
        if getattr(sys, name) is None:  # closed by the shell
            setattr(sys, name, open(os.devnull, "w"))  # noqa: SIM115
    if isinstance(sys.stdout, io.TextIOWrapper):  # a case that is printed to a file must be UTF-8
        encoding = None if sys.stdout.isatty() else "utf-8"
        sys.stdout.reconfigure(encoding=encoding, errors="backslashreplace")
