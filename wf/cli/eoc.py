"""`wf eoc`."""

import argparse
import textwrap
from collections.abc import Iterator
from itertools import pairwise
from pathlib import Path
from typing import TYPE_CHECKING

from wf.cli.parsing import add_set_option, numbers, overrides_of
from wf.cli.terminal import aligned, say, show_json, show_lines
from wf.errors import InputError, NumericalError

if TYPE_CHECKING:
    from wf.studies.study import Row, Study

_DESCRIPTION = """\
Report errors and the experimental order of convergence (EOC).

examples:
  wf eoc                                        the paper's two circle studies
  wf eoc --method levelset --levels 10,20,40,80,160 -o report
  wf eoc mine.toml                              exact solution, or self-convergence
  wf eoc ellipse --method lagrangian --reference spectral"""

_METHODS = ("lagrangian", "levelset")
_COLUMNS = 96  # prose wraps at about the width of the table with the paper's columns


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.description = _DESCRIPTION
    add = parser.add_argument
    add("case", nargs="?", metavar="CASE", help="a case file or a bundled case")
    add("--method", choices=(*_METHODS, "both"), help="the method to study (default: the case's)")
    add(
        "--levels",
        type=numbers(
            "rising whole numbers such as 10,20,40,80",
            lambda levels: (
                all(n >= 1 and n.is_integer() for n in levels)
                and all(a < b for a, b in pairwise(levels))
            ),
        ),
        default=[],
        metavar="N1,N2,...",
        help="the numbers of nodes or cells",
    )
    add(
        "--reference",
        choices=("auto", "exact", "self", "spectral"),
        default="auto",
        help="what errors are measured against (default: exact if known, else self)",
    )
    add_set_option(parser)
    add("-o", "--out", type=Path, metavar="DIR", help="write eoc.csv and eoc.png, a log-log plot")
    add("--json", action="store_true", help="print the studies as JSON")
    add("-q", "--quiet", action="store_true", help="print no progress")


def execute(args: argparse.Namespace) -> int:
    studies: list[Study] = []
    for study in _studies(args):
        if not args.json:
            show_lines([""] * bool(studies) + list(_lines(study)))
        studies.append(study)
    if args.json:
        show_json({"studies": [_as_json(study) for study in studies]})
    if args.out:
        from wf.studies.report import write_report

        files = write_report(studies, args.out)
        if not args.quiet:
            say(" and ".join(map(str, files)), "wrote")
    failures = [f"{study.method}, {failure}" for study in studies for failure in study.failures]
    for failure in failures:
        say(failure, "error")
    return NumericalError.exit_status if failures else 0


def _studies(args: argparse.Namespace) -> Iterator["Study"]:
    from wf.case import load_case
    from wf.store.atomic import make_folder
    from wf.studies.convergence import study_case
    from wf.studies.paper import study_circle

    def announce(text: str) -> None:
        if not args.quiet:
            say(text, "running")

    overrides, levels = overrides_of(args.set), [int(n) for n in args.levels]
    if args.method:
        overrides["method"] = args.method
    if args.case is not None:
        method = load_case(args.case, overrides).method
    elif args.reference not in ("auto", "exact"):
        raise InputError(f"--reference {args.reference} needs a case, as in `wf eoc circle`")
    else:
        method = str(overrides.get("method", "both"))
        if method not in (*_METHODS, "both"):
            raise InputError(f"method must be lagrangian, levelset or both, not {method}")
    overrides.pop("method", None)
    if args.out:
        make_folder(args.out)  # before the work, not after it
    for each in _METHODS if method == "both" else [method]:
        if args.case is None:
            yield study_circle(each, levels, overrides, announce)
        else:
            yield study_case(args.case, each, levels, args.reference, overrides, announce)


def _lines(study: "Study") -> Iterator[str]:
    yield f"{study.title}: {study.method}, {study.scheme}".removeprefix(": ")
    for name in ("settings", "reference", "norms"):
        yield from _wrapped(f"{name}:".ljust(11), getattr(study, name))
    published = {row.n: row for row in study.paper}
    table = [["n", "h", "L2", "EOC", "L∞", "EOC"]]
    table += [[str(row.n), f"{row.h:.4g}", *_errors(row)] for row in study.rows]
    fit = [_order(study.fitted_order(norm)) for norm in ("l2", "linf")]
    if published:
        table[0] += ["| paper's L2", "EOC", "L∞", "EOC"]
        for cells, row in zip(table[1:], study.rows, strict=True):
            l2, *rest = _errors(published[row.n]) if row.n in published else ["-"] * 4
            cells += [f"|{l2:>11}", *rest]
    yield ""
    yield from aligned(table)
    yield ""
    yield f"  Least-squares order: {fit[0]} in L2, {fit[1]} in L∞"
    for note in study.notes:
        yield from _wrapped("note: ", note)


def _wrapped(label: str, text: str) -> list[str]:
    indent = " " * (2 + len(label))
    return textwrap.wrap(text, _COLUMNS, initial_indent=f"  {label}", subsequent_indent=indent)


def _errors(row: "Row") -> list[str]:
    return [f"{row.l2:.3e}", _order(row.eoc_l2), f"{row.linf:.3e}", _order(row.eoc_linf)]


def _order(order: float | None) -> str:
    return "-" if order is None else f"{order:.3f}"


def _as_json(study: "Study") -> dict[str, object]:
    return study._asdict() | {
        "rows": [row._asdict() for row in study.rows],
        "paper": [row._asdict() for row in study.paper],
        "floor": study.floor._asdict(),
        "least_squares_order": {norm: study.fitted_order(norm) for norm in ("l2", "linf")},
    }
