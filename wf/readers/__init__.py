"""Outline files to objects and their curves, a file a format."""

from wf.readers.cleaning import clean_curve
from wf.readers.files import input_files, read_curves, read_objects
from wf.readers.objects import Object, Reading

__all__ = ["Object", "Reading", "clean_curve", "input_files", "read_curves", "read_objects"]
