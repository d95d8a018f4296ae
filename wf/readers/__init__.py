"""Outline files to curves, a file a format."""

from wf.readers.cleaning import clean_curve
from wf.readers.files import input_files, read_curves

__all__ = ["clean_curve", "input_files", "read_curves"]
