"""Whatever the case reader is given, it returns a case or raises `InputError`."""

from contextlib import suppress

import tomli
from hypothesis import given, settings
from hypothesis import strategies as st
from support.runs import small

from wf.case import load_case
from wf.case.curves import SHAPES, SOURCES
from wf.case.keys import keys_of
from wf.case.model import TABLES
from wf.case.overrides import parse_value
from wf.case.writing import to_document, to_toml
from wf.driver.schedule import frame_times
from wf.errors import InputError

KEYS = st.sampled_from(
    [
        *["title", "method", "curve", "curve.0", "curve.shape", "", *TABLES],
        *(f"{name}.{key}" for name, table in TABLES.items() for key in keys_of(table)),
        *sorted(
            {f"curve.{key}" for table in (SHAPES | SOURCES).values() for key in keys_of(table)}
        ),
    ]
)
WORDS = st.sampled_from([*SHAPES, "both", "explicit", "spectral", "linear", "area", "u", "/", "."])
NUMBERS = st.floats() | st.integers() | st.sampled_from([10**400, 5e-324, 1e-60, 1e60, 0.5, 100])
VALUES = st.recursive(
    NUMBERS | st.booleans() | WORDS | st.text(max_size=8) | st.dates(),
    lambda inner: st.lists(inner, max_size=4) | st.dictionaries(st.text(max_size=4), inner),
    max_leaves=8,
)
VALID = to_toml(to_document(load_case(small(method="both")))).encode()


def read(source, overrides=None):
    with suppress(InputError):
        case = load_case(source, overrides)
        times = frame_times(case)
        assert 0 < times[0] <= times[-1] == case.time.end
        return case


@settings(max_examples=200)
@given(st.dictionaries(KEYS, NUMBERS | WORDS | VALUES, min_size=1, max_size=2))
def test_any_value_for_any_key(overrides):
    if case := read(small(method="both"), overrides):
        document = to_document(case)
        assert to_document(load_case(tomli.loads(to_toml(document)))) == document


@settings(max_examples=100)
@given(KEYS | st.text(max_size=10), st.text("01.e-[],{}=\"' atrue\n", max_size=12) | st.text())
def test_any_text_after_set(key, text):
    read(small(), {key: parse_value(key, text)})


@settings(max_examples=100)
@given(st.integers(0, len(VALID)), st.integers(0, len(VALID)), st.binary(max_size=20))
def test_any_damage_to_a_file(tmp_path_factory, start, length, inserted):
    path = tmp_path_factory.getbasetemp() / "damaged.toml"
    path.write_bytes(VALID[:start] + inserted + VALID[start + length :])
    read(path)


def test_deep_nesting_and_endless_digits(tmp_path):
    for value in ("[" * 5000 + "]" * 5000, "9" * 5000, "0x" + "f" * 5000, "[0x" + "f" * 5000 + "]"):
        (tmp_path / "a.toml").write_text(f"[curve]\nshape = 'circle'\n[time]\nend = {value}\n")
        assert read(tmp_path / "a.toml") is None
