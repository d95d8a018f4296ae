"""What the commands' parsers share."""

import argparse
from collections.abc import Sequence
from typing import Any, NoReturn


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
        self.exit(2, f"error: {message}\n`{self.prog} --help` shows the usage.\n")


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
