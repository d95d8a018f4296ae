"""docs/case-file.md names every real key, and no other."""

import re
from pathlib import Path

import pytest
import tomli
from support.runs import small

from wf.case import load_case
from wf.case.curves import SHAPES, SOURCES, CurveTable
from wf.case.keys import keys_of
from wf.case.model import TABLES, Case
from wf.solvers.schemes import SCHEMES

PAGE = (Path(__file__).parents[2] / "docs" / "case-file.md").read_text(encoding="utf-8")


def rows(heading):
    """The cells of the table under a heading, by the key in the first."""
    section = PAGE.partition(f"\n## {heading}\n")[2].partition("\n#")[0]
    found = re.findall(r"^\| `(\w+)` \|(.*)", section, re.MULTILINE)
    return {key: [cell.strip() for cell in rest.split("|")] for key, rest in found}


def documented(heading):
    return set(rows(heading))


def test_each_table_lists_exactly_its_keys():
    assert documented("Top level") == set(keys_of(Case))
    assert documented("`[[curve]]`") == {"shape"}.union(*map(keys_of, SOURCES.values()))
    for name, table in TABLES.items():
        assert documented(f"`[{name}]`") == set(keys_of(table)), name


def test_each_shape_is_listed_with_its_keys():
    for shape, table in SHAPES.items():
        (row,) = re.findall(rf'^\| `"{shape}"` \|.*', PAGE, re.MULTILINE)
        assert set(re.findall(r"`(\w+) = ", row)) == keys_of(table).keys() - keys_of(CurveTable)


@pytest.mark.parametrize("method", SCHEMES)
def test_each_schemes_column_has_its_keys_and_defaults(method):
    table = rows(f"`[{method}]`")
    del table["scheme"]
    for column, scheme in enumerate(SCHEMES[method]):
        case = load_case(small(method=method) | {method: {"scheme": scheme, "step": 1}})
        cells = {key: row[column] for key, row in table.items() if row[column] != "–"}
        assert cells.keys() == case.settings(method).keys()
        for key, cell in cells.items():
            if cell.startswith("`"):
                assert tomli.loads(f"v = {cell.strip('`')}")["v"] == case.settings(method)[key]
