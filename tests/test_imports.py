"""Imports run one way, and only the command line prints or exits."""

import ast
from pathlib import Path

import pytest

import wf

# A package or module may import only from itself and from those before it.
LAYERS = [
    *["version", "errors", "limits", "text", "_ext", "geometry", "solvers", "result", "readers"],
    *["case", "store", "driver", "render", "studies", "smoothing", "api", "cli"],
    *["__init__", "__main__"],
]
ROOT = Path(wf.__file__).parent


def nodes_of(layer):
    for path in [*ROOT.glob(f"{layer}.py"), *ROOT.glob(f"{layer}/**/*.py")]:
        for node in ast.walk(ast.parse(path.read_text(encoding="utf-8"))):
            yield f"{path.relative_to(ROOT)}:{getattr(node, 'lineno', '')}", node


def imported_layers(node):
    if isinstance(node, ast.ImportFrom):
        assert not node.level, "imports are absolute"
        names = [f"{node.module}.{alias.name}" for alias in node.names]
    else:
        names = [alias.name for alias in node.names] if isinstance(node, ast.Import) else []
    return [f"{name}.__init__".split(".")[1] for name in names if name.split(".")[0] == "wf"]


def test_every_package_has_its_place():
    assert {Path(p.relative_to(ROOT).parts[0]).stem for p in ROOT.rglob("*.py")} == set(LAYERS)


@pytest.mark.parametrize("layer", LAYERS)
def test_imports_run_one_way(layer):
    allowed = set(LAYERS[: LAYERS.index(layer) + 1]) - (
        {"solvers"} if layer == "readers" else set()
    )
    assert not [at for at, node in nodes_of(layer) if set(imported_layers(node)) - allowed]


@pytest.mark.parametrize("layer", LAYERS[: LAYERS.index("cli")])
def test_only_the_command_line_prints_or_exits(layer):
    calls = [(at, node) for at, node in nodes_of(layer) if isinstance(node, ast.Call)]
    assert not [at for at, call in calls if ast.unparse(call.func) in ("print", "sys.exit")]
