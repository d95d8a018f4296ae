"""Elastic (Willmore) flow of planar curves, and smoothing of outlines."""

import importlib
from typing import TYPE_CHECKING

from wf.errors import AccuracyError, InputError, NumericalError, OutputError, WfError
from wf.version import VERSION as __version__

if TYPE_CHECKING:
    from wf.api import evolve, run
    from wf.case.reading import read
    from wf.result import Result
    from wf.smoothing.api import smooth
    from wf.store import load

__all__ = [
    "AccuracyError",
    "InputError",
    "NumericalError",
    "OutputError",
    "Result",
    "WfError",
    "__version__",
    "evolve",
    "load",
    "read",
    "run",
    "smooth",
]

# These need NumPy, for which `wf --help` must not wait.
_LAZY = {
    "Result": "wf.result",
    "evolve": "wf.api",
    "load": "wf.store",
    "read": "wf.case.reading",
    "run": "wf.api",
    "smooth": "wf.smoothing.api",
}


def __getattr__(name: str) -> object:
    if name not in _LAZY:
        raise AttributeError(f"module 'wf' has no attribute {name!r}")
    return getattr(importlib.import_module(_LAZY[name]), name)


def __dir__() -> list[str]:
    return __all__
