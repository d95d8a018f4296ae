"""`wf cases`."""

import argparse
import re
from pathlib import Path

from wf.cli.terminal import show, show_json, show_lines
from wf.errors import InputError

_DESCRIPTION = """\
List the bundled cases, or print one to start from.

examples:
  wf cases
  wf cases ellipse > mine.toml"""


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.description = _DESCRIPTION
    parser.add_argument("name", nargs="?", metavar="NAME", help="the case to print")
    parser.add_argument("--json", action="store_true", help="print the list as JSON")


def execute(args: argparse.Namespace) -> int:
    from wf.case.checks import nearest
    from wf.case.finding import bundled_cases
    from wf.case.loading import read_document

    bundled = bundled_cases()
    if args.name is not None:
        name = args.name.removesuffix(".toml")
        if name not in bundled:
            near = nearest(name, bundled)
            hint = f"did you mean {near}?" if near else "`wf cases` lists them"
            raise InputError(f"{args.name} is not a bundled case; {hint}")
        if not args.json:
            show(_movable_text(bundled[name]).removesuffix("\n"))
            return 0
        bundled = {name: bundled[name]}
    titles = {name: read_document(path).get("title", "") for name, path in bundled.items()}
    if args.json:
        entries = [{"name": n, "title": titles[n], "file": str(bundled[n])} for n in bundled]
        show_json({"cases": entries})
    else:
        width = max(map(len, titles), default=0)
        show_lines(f"{name:{width}}  {title}" for name, title in titles.items())
    return 0


def _movable_text(path: Path) -> str:
    """The case with its files named in full, so that a copy of it runs from any folder."""
    import tomli_w

    def in_full(match: re.Match[str]) -> str:
        return tomli_w.dumps({"file": str(path.parent / match[1])}).strip()

    return re.sub(r'(?m)^file = "([^"]+)"', in_full, path.read_text(encoding="utf-8"))
