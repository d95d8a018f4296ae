"""The manual pages name every command, flag and key that exists, and no other."""

import argparse
import json
import os
import re
import shutil
import subprocess
from pathlib import Path

import pytest
import tomli

from wf.case.curves import SHAPES, SOURCES, CurveTable
from wf.case.keys import keys_of
from wf.case.model import TABLES, Case
from wf.cli.main import build_parser
from wf.errors import InputError
from wf.geometry.expression import FUNCTIONS
from wf.solvers.flows import KINDS
from wf.solvers.schemes import SCHEMES

MAN = Path(__file__).parents[1] / "man"


def sections(page, heading):
    """The plain source under one heading, by subheading; "" is what precedes the first."""
    source = (MAN / page).read_text().replace(r"\-", "-")
    body = re.sub(r"\\f[A-Z]", "", source).split(f"\n.SH {heading}\n")[1].split("\n.SH ")[0]
    parts = re.split(r"(?m)^\.SS (.*)\n", body)
    titles = ["", *(title.replace(r"\(dq", '"') for title in parts[1::2])]
    return dict(zip(titles, parts[::2], strict=True))


def entries(text):
    """Each tagged paragraph's tag and text."""
    for entry in text.split(".TP\n")[1:]:
        tag, _, rest = entry.partition("\n")
        yield tag.split(" ", 1)[1].replace('"', "").replace(r"\(dq", '"'), rest


def documented_flags(text):
    """Each option's spellings, with the choices that it lists."""
    return {
        frozenset(re.findall(r"(?<!\S)--?[a-z][a-z-]*", tag)): (
            set(re.findall(r"(?<= )[a-z]+", tag)) if "|" in tag else set()
        )
        for tag, _ in entries(text)
    }


def real_flags(parser):
    options = (action for action in parser._actions if action.option_strings)
    return {frozenset(option.option_strings): set(option.choices or ()) for option in options}


PARSER = build_parser()
(COMMANDS,) = (a.choices for a in PARSER._actions if isinstance(a, argparse._SubParsersAction))
COMMAND_TEXTS = {t.split()[1]: text for t, text in sections("wf.1", "COMMANDS").items() if t}
KEY_TEXTS = {title: text for title, text in sections("wf-case.5", "KEYS").items() if title}
PLACEMENT = keys_of(CurveTable)
KEYS = {
    "Top level": keys_of(Case),
    "[[curve]]": {"shape": None}
    | {name: key for table in SOURCES.values() for name, key in keys_of(table).items()},
    **{
        f'shape = "{shape}"': {n: key for n, key in keys_of(table).items() if n not in PLACEMENT}
        for shape, table in SHAPES.items()
    },
    "[[wall]]": {},
    **{f"[{name}]": keys_of(table) for name, table in TABLES.items()},
}


def test_commands_and_general_options():
    assert COMMAND_TEXTS.keys() == COMMANDS.keys()
    assert documented_flags(sections("wf.1", "OPTIONS")[""]) == real_flags(PARSER)


@pytest.mark.parametrize("command", COMMANDS)
def test_flags_and_their_choices(command):
    flags = real_flags(COMMANDS[command])
    del flags[frozenset({"-h", "--help"})]
    assert documented_flags(COMMAND_TEXTS[command]) == flags


def test_example_commands_parse():
    examples = re.findall(r"(?m)^wf ([^>\n]*)", sections("wf.1", "EXAMPLES")[""])
    assert {PARSER.parse_args(example.split()).command for example in examples} >= {"run"}


def test_tables_and_shapes():
    assert KEY_TEXTS.keys() == KEYS.keys()


@pytest.mark.parametrize("table", KEYS)
def test_keys_and_their_defaults(table):
    documented = dict(
        re.match(r"(\w+)(?: += (.*))?", t).groups() for t, _ in entries(KEY_TEXTS[table])
    )
    assert documented.keys() == KEYS[table].keys()
    for name, key in KEYS[table].items():
        default = getattr(key, "default", None)
        if isinstance(default, str | float | int | tuple) and default != "":
            expected = json.loads(json.dumps(default))  # tuples as lists
            assert tomli.loads(f"{name} = {documented[name]}")[name] == expected
        else:
            assert documented[name] is None


@pytest.mark.parametrize("table", ["Top level", *(f"[{name}]" for name in TABLES)])
def test_every_quoted_value_is_accepted(table):
    for tag, text in entries(KEY_TEXTS[table]):
        check = KEYS[table][tag.split()[0]].metadata["check"]
        for value in re.findall(r'"([a-z-]+)"', text):
            try:
                check(value)
            except InputError:
                check([value])


@pytest.mark.parametrize("method", SCHEMES)
def test_each_schemes_defaults_are_stated(method):
    texts = {tag.split()[0]: text for tag, text in entries(KEY_TEXTS[f"[{method}]"])}
    for scheme in SCHEMES[method].values():
        for name, default in scheme.settings.items():
            if isinstance(default, int | float):
                assert default in map(float, re.findall(r"\d+(?:\.\d+)?(?:e-\d+)?", texts[name]))


def test_every_scheme_flow_and_function_is_named():
    for table, names in {"flow": KINDS, **SCHEMES}.items():
        tag, text = next(entries(KEY_TEXTS[f"[{table}]"]))
        assert set(re.findall(r'"([a-z-]+)"', tag + text)) == set(names)
    listed = KEY_TEXTS['shape = "formula"'].split("the functions")[1].split(".")[0]
    assert set(re.findall(r"\w+", listed)) - {"and"} == set(FUNCTIONS)


@pytest.mark.skipif(not shutil.which("groff"), reason="groff is not installed")
@pytest.mark.parametrize("page", ["wf.1", "wf-case.5"])
def test_pages_format_without_warnings(page):
    command = ["groff", "-man", "-Tutf8", "-ww", "-z", os.fspath(MAN / page)]
    done = subprocess.run(command, capture_output=True, text=True)
    assert (done.returncode, done.stderr) == (0, "")
