"""`wf compare`."""

import argparse
import math
from pathlib import Path
from typing import TYPE_CHECKING

from wf.cli.parsing import number
from wf.cli.terminal import aligned, say, show_json, show_lines

if TYPE_CHECKING:
    from wf.studies.comparison import Comparison, Gap

_DESCRIPTION = """\
Print the Hausdorff and the mean distance at each common time, in the curves' units.

examples:
  wf compare out/coarse out/fine --tolerance 1e-3
  wf compare out/square                         a run's two methods
  wf compare out/a/levelset out/b/lagrangian    one method of each
  wf compare out/square measured.csv            the last frame and a curve file"""


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.description = _DESCRIPTION
    add = parser.add_argument
    add("first", type=Path, metavar="A", help="a run's folder, one of its methods, or a curve file")
    add("second", type=Path, metavar="B", nargs="?", help="another; without it, A's two methods")
    add(
        "--tolerance",
        type=number("a distance of 0 or more", 0),
        metavar="X",
        help="exit with status 1 if a Hausdorff distance is above X",
    )
    add("--method", choices=("lagrangian", "levelset"), help="take only this method of each run")
    add("--time", type=number("a time of 0 or more", 0), metavar="T", help="compare at T alone")
    add("--json", action="store_true", help="print the distances as JSON")


def execute(args: argparse.Namespace) -> int:
    from wf.studies.comparison import compare

    comparisons = compare(args.first, args.second, args.method, args.time)
    worst = max((each.worst for each in comparisons), key=lambda gap: gap.hausdorff)
    passed = None if args.tolerance is None else worst.hausdorff <= args.tolerance
    if args.json:
        entries = [_as_json(each) for each in comparisons]
        show_json({"comparisons": entries, "tolerance": args.tolerance, "passed": passed})
    else:
        show_lines([line for each in comparisons for line in ("", *_lines(each))][1:])
    for note in dict.fromkeys(note for each in comparisons for note in each.notes):
        say(note, "warning")
    if passed is False:
        say(f"{_in_words(worst)} is above the tolerance, {args.tolerance:g}", "error")
        return 1
    return 0


def _in_words(gap: "Gap") -> str:
    when = "" if gap.time is None else f" at t = {gap.time:.6g}"
    why = " (only one side has a curve left)" if math.isinf(gap.hausdorff) else ""
    return f"{gap.hausdorff:.3e}{when}{why}"


def _lines(comparison: "Comparison") -> list[str]:
    rows = [
        ["-" if time is None else f"{time:.6g}", f"{hausdorff:.3e}", f"{mean:.3e}"]
        for time, hausdorff, mean in comparison.rows
    ]
    return [
        f"{comparison.first} against {comparison.second}",
        *aligned([["time", "Hausdorff", "mean"], *rows]),
        f"Largest: {_in_words(comparison.worst)}",
    ]


def _as_json(comparison: "Comparison") -> dict[str, object]:
    rows = [
        {key: None if value == math.inf else value for key, value in row._asdict().items()}
        for row in comparison.rows
    ]
    return comparison._asdict() | {"rows": rows}
