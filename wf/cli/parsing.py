"""What the commands' parsers share."""

import argparse
import math
from collections.abc import Callable, Sequence
from typing import Any, NoReturn

from wf.cli.terminal import say


class Parser(argparse.ArgumentParser):
    """Keeps the layout of examples, takes no abbreviation, and suggests a misspelt flag."""

    def __init__(self, **options: Any) -> None:
        formatter = argparse.RawDescriptionHelpFormatter
        super().__init__(**options, formatter_class=formatter, allow_abbrev=False)

    def parse_known_args(self, args: Any = None, namespace: Any = None) -> Any:
        namespace, extra = super().parse_known_args(args, namespace)
        if flags := [word.partition("=")[0] for word in extra if word.startswith("-")]:
            import difflib

            near = difflib.get_close_matches(flags[0], self._option_string_actions, n=1)
            self.error(
                f"{flags[0]} is not an option" + "".join(f"; did you mean {n}?" for n in near)
            )
        if hasattr(namespace, "cases"):  # argparse takes none that follow an option
            namespace.cases, extra = [*namespace.cases, *extra], []
        return namespace, extra

    def error(self, message: str) -> NoReturn:
        say(message, "error")
        self.exit(2, f"`{self.prog} --help` shows the usage.\n")


def add_set_option(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "--set",
        action="append",
        default=[],
        metavar="KEY=VALUE",
        help="change a key of the case, as in lagrangian.nodes=800; KEY= removes it",
    )


def overrides_of(assignments: Sequence[str]) -> dict[str, object]:
    from wf.case.overrides import parse_value, split_assignment

    pairs = (split_assignment(assignment, "--set") for assignment in assignments)
    return {key: parse_value(key, text) for key, text in pairs}


def numbers(example: str, accept: Callable[[list[float]], bool]) -> Callable[[str], list[float]]:
    """A parser of finite numbers between commas. `example` says what `accept` wants."""

    def parse(text: str) -> list[float]:
        try:
            values = [float(word) for word in text.split(",")]
            if all(map(math.isfinite, values)) and accept(values):
                return values
        except ValueError:
            pass
        raise argparse.ArgumentTypeError(f"expected {example}, not {text!r}")

    return parse


def number(example: str, low: float, high: float = math.inf) -> Callable[[str], float]:
    parse = numbers(example, lambda values: len(values) == 1 and low <= values[0] <= high)
    return lambda text: parse(text)[0]
