"""Calling a library that parses a binary format, or that may not be installed."""

import importlib
import logging
import threading
import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

import numpy as np

from wf.errors import InputError


def geo_library(name: str, purpose: str) -> Any:
    """A module of the `geo` extra."""
    try:
        return importlib.import_module(name)
    except ImportError:
        package = name.partition(".")[0]
        raise InputError(f'{purpose} needs {package}: in the clone, pip install ".[geo]"') from None


@contextmanager
def damage_reported(library: str, what: str) -> Iterator[None]:
    """Turn whatever the library raises on a damaged file into an `InputError`, and hush its log.

    These parsers document no exceptions, and raise a dozen kinds.
    """
    logger, thread = logging.getLogger(library), threading.get_ident()

    def from_elsewhere(record: logging.LogRecord) -> bool:
        return record.thread != thread

    logger.addFilter(from_elsewhere)
    try:
        with warnings.catch_warnings(action="ignore"), np.errstate(all="ignore"):
            yield
    except (InputError, PermissionError):
        raise
    except Exception as error:
        cause = str(error)[:200] or type(error).__name__
        raise InputError(f"{what} is damaged ({cause}); save it again") from None
    finally:
        logger.removeFilter(from_elsewhere)
