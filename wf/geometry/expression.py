"""Arithmetic in one variable, u. Python parses the text; only what is listed here is computed."""

import ast
import difflib
import re
import warnings
from collections.abc import Callable

import numpy as np

from wf.errors import InputError
from wf.geometry.arrays import Floats
from wf.limits import MAX_FORMULA_CHARACTERS, MAX_FORMULA_DEPTH

Expression = Callable[[Floats], Floats]

CONSTANTS = {"pi": np.pi, "π": np.pi, "tau": 2 * np.pi, "e": np.e}
FUNCTIONS: dict[str, np.ufunc] = {
    "sin": np.sin, "cos": np.cos, "tan": np.tan,
    "asin": np.arcsin, "acos": np.arccos, "atan": np.arctan, "atan2": np.arctan2,
    "sinh": np.sinh, "cosh": np.cosh, "tanh": np.tanh,
    "exp": np.exp, "log": np.log, "sqrt": np.sqrt, "cbrt": np.cbrt, "hypot": np.hypot,
    "abs": np.abs, "sign": np.sign, "floor": np.floor, "ceil": np.ceil,
    "min": np.minimum, "max": np.maximum,
}  # fmt: skip
_OPERATORS: dict[type, np.ufunc] = {
    ast.Add: np.add, ast.Sub: np.subtract, ast.Mult: np.multiply, ast.Div: np.divide,
    ast.Mod: np.mod, ast.Pow: np.power, ast.USub: np.negative, ast.UAdd: np.positive,
}  # fmt: skip
_ALLOWED = "use numbers, u, pi, + - * / % ** and functions such as sin(...)"
_TOO_DEEP = f"it is nested more than {MAX_FORMULA_DEPTH} deep; simplify it"


def parse(text: str) -> Expression:
    """The function of u that `text` spells. All arithmetic is in floats, so all of it is quick."""
    if len(text) > MAX_FORMULA_CHARACTERS:
        raise InputError(f"it is longer than {MAX_FORMULA_CHARACTERS} characters; shorten it")
    # As an operator of Python's, ^ would bind more loosely than +.
    source = " ".join(text.split()).replace("^", "**").replace("−", "-")
    if stray := re.search(r"[^\w .,()*/%+-]", source):
        raise InputError(f"{stray[0]!r} has no meaning here; {_ALLOWED}")
    try:
        with warnings.catch_warnings(action="ignore"):
            tree = ast.parse(source, mode="eval")
    except (RecursionError, MemoryError):
        raise InputError(_TOO_DEEP) from None
    except SyntaxError as error:
        if "nested" in error.msg:
            raise InputError(_TOO_DEEP) from None
        raise InputError(
            "it cannot be read; check the brackets, and write every product with *, as in 2*pi*u"
        ) from None
    return _build(tree.body, depth=1)


def _build(node: ast.expr, depth: int) -> Expression:
    if depth > MAX_FORMULA_DEPTH:
        raise InputError(_TOO_DEEP)
    match node:
        case ast.Name(id="u"):
            return lambda u: u
        case ast.Name(id=name) if name in CONSTANTS:
            return lambda u: np.full_like(u, CONSTANTS[name])
        case ast.Name(id=name) if name in FUNCTIONS:
            raise InputError(f"{name} needs brackets, as in {name}(u)")
        case ast.Name(id=name):
            raise InputError(f"{name!r} is unknown; the variable is u, which runs from 0 to 1")
        case ast.Constant(value=int() | float() as number) if not isinstance(number, bool):
            if number > 1e308:
                raise InputError("a number in it is too large; the limit is 1e308")
            return lambda u: np.full_like(u, float(number))
        case ast.UnaryOp(op=sign, operand=operand) if type(sign) in _OPERATORS:
            return _apply(_OPERATORS[type(sign)], [operand], depth)
        case ast.BinOp(op=operator) if type(operator) in _OPERATORS:
            return _chain(node, depth)
        case ast.Call(func=ast.Name(id=name), args=arguments, keywords=[]):
            return _apply(_function(name, len(arguments)), arguments, depth)
    raise InputError(f"it is not plain arithmetic; {_ALLOWED}")


def _function(name: str, arguments: int) -> np.ufunc:
    if name not in FUNCTIONS:
        near = difflib.get_close_matches(name.lower(), FUNCTIONS, n=1)
        hint = f"did you mean {near[0]}?" if near else f"the functions are {', '.join(FUNCTIONS)}"
        raise InputError(f"{name!r} is not a function; {hint}")
    function = FUNCTIONS[name]
    if arguments != function.nin:
        wanted = "one argument" if function.nin == 1 else "two arguments"
        raise InputError(f"{name} takes {wanted}, not {arguments}")
    return function


def _apply(function: np.ufunc, arguments: list[ast.expr], depth: int) -> Expression:
    parts = [_build(argument, depth + 1) for argument in arguments]
    return lambda u: function(*(part(u) for part in parts))


def _chain(node: ast.expr, depth: int) -> Expression:
    """a + b + c + … as a loop, so that a long Fourier series does not count as deep."""
    steps = []
    while isinstance(node, ast.BinOp) and type(node.op) in _OPERATORS:
        steps.append((_OPERATORS[type(node.op)], _build(node.right, depth + 1)))
        node = node.left
    first = _build(node, depth + 1)

    def evaluate(u: Floats) -> Floats:
        value = first(u)
        for operator, operand in reversed(steps):
            value = operator(value, operand(u))
        return value

    return evaluate
