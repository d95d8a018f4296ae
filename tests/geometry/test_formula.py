import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from wf.errors import InputError
from wf.geometry import shapes
from wf.geometry.expression import FUNCTIONS, parse
from wf.geometry.formula import formula

COS, SIN = "cos(2*pi*u)", "sin(2*pi*u)"


@pytest.mark.parametrize(
    ("text", "value"),
    [
        ("1 + 2*u^2", 19),
        ("-u**2", -9),
        ("2^u^2", 512),
        ("12 / u / 2 - 1 - 1", 0),
        ("7 % u", 1),
        ("2 ** -1", 0.5),
        ("max(u, 1e1) − min(u, 0)\n + log(e)", 11),
        ("atan2(u, 0) / π", 0.5),
        ("+".join(["u"] * 300), 900),
    ],
    ids=lambda value: str(value)[:20],
)
def test_arithmetic(text, value):
    assert parse(text)(np.array([3.0])) == pytest.approx([value])


def test_a_formula_is_its_curve_at_any_u():
    outline, u = formula(f"{COS}^3", f"{SIN}^3"), np.array([-0.3, 0.123, 1.0])
    assert outline.points == pytest.approx(shapes.astroid(1).points)
    assert outline.trace(u) == pytest.approx(shapes.astroid(1).trace(u))


def test_steep_but_continuous_formulas_close():
    superellipse = formula(*(f"sign({wave})*abs({wave})^0.2" for wave in (COS, SIN)))
    assert np.abs(superellipse.points).max() == 1


def test_ripples_between_the_usual_points_get_more_points():
    points = formula(f"{COS} + 1e-4*sin(8192*pi*u)", SIN).points
    assert np.abs(np.hypot(*points.T) - 1).max() == pytest.approx(1e-4, rel=0.01)


@pytest.mark.parametrize(
    ("x", "message"),
    [
        ("cos(u)", r"does not close.*ends at \(0.540302"),
        (f"sign({COS})", "jumps at u = 0.[27]5"),
        ("tan(2*pi*u)", "jumps"),
        ("cos(2e9*pi*u)", "vary too quickly"),
        ("1", "straight line"),
        (f"2*{SIN}", "straight line"),
        ("1/u", "gives inf at u = 0; look for a division"),
        (f"sqrt({COS})", "gives nan at u = 0.25"),
        ("9**9**9**9", "huge power"),
        ("10**100", "huge power"),
        ("9" * 400, "too large"),
        ("cos(t)", "'t' is unknown; the variable is u"),
        ("coss(u)", "did you mean cos"),
        ("cos", "needs brackets"),
        ("cos(u, u)", "takes one argument"),
        ("2u", "every product with"),
        ("", "cannot be read"),
        ("u # 2", "'#' has no meaning"),
        ("open('file')", "has no meaning"),
        ("exit(1)", "not a function"),
        *[
            (x, "not plain arithmetic")
            for x in ("u.real", "np.cos(u)", "u if u else 1", "1j", "True")
        ],
        *[(x, "nested more than 100") for x in ("-" * 101 + "u", "(" * 300 + "u" + ")" * 300)],
        ("-" * 9000 + "u", "nested more than 100"),
        ("u+" * 5001, "longer than 10000"),
    ],
    ids=lambda value: value[:20],
)
def test_a_bad_formula_is_refused_with_its_cause(x, message):
    with pytest.raises(InputError, match=message):
        formula(x, SIN)


ARITHMETIC = st.recursive(
    st.sampled_from(["u", "pi", "0", "2", "1e300", "1e-300", COS, SIN]),
    lambda inner: (
        st.builds("({} {} {})".format, inner, st.sampled_from("+-*/%^"), inner)
        | st.builds("{}({})".format, st.sampled_from(sorted(FUNCTIONS)), inner)
    ),
    max_leaves=6,
)


@settings(max_examples=200)
@given(ARITHMETIC | st.text("u019e.,()*/+-^ sincoifr_") | st.text())
def test_any_text_gives_a_finite_curve_or_a_clear_error(x):
    try:
        outcome = np.isfinite(formula(x, SIN).points).all()
    except InputError as error:
        outcome = str(error).startswith("the formula")
    assert outcome
