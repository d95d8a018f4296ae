"""Cases: their keys, defaults and help, and how they are read and checked."""

from wf.case.loading import load_case
from wf.case.model import Case

__all__ = ["Case", "load_case"]
