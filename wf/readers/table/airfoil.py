"""Airfoils: a title, points along a chord from 0 to 1 (or 100), and perhaps notes.

Selig's layout runs from the trailing edge round the nose and back. Lednicer's gives the two
surfaces' counts of points, and then each surface from the nose to the trailing edge.
"""

import re

import numpy as np

from wf.geometry.arrays import Floats, Points
from wf.readers.cleaning import clean_curve
from wf.readers.objects import Object
from wf.readers.table.layout import split
from wf.readers.table.names import candidates
from wf.readers.table.numbers import plain_signs

_NUMBER = r"\(?([+-]?(?:[0-9]+(?:\.[0-9]*)?|\.[0-9]+)(?:[eE][+-]?[0-9]+)?)\)?"
_POINT = re.compile(rf"\s*{_NUMBER}(?:\s*,\s*|\s+){_NUMBER}\s*")
_SKIPPED = re.compile(r"\s*(?:[#%!].*|[0-9.]+\s+\.{3,}\s*)?")  # "1.0 ......" is a value not given
_LONGEST = 1 << 18  # characters: an airfoil has some hundreds of points
_SLACK = 0.02  # of the chord


def read(text: str) -> list[Object] | None:
    """None, unless the text is laid out so and has the shape of an airfoil's."""
    if len(text) > _LONGEST:
        return None
    spelled = [line for line in text.split("\n") if not _SKIPPED.fullmatch(plain_signs(line))]
    lines = list(map(plain_signs, spelled))
    rows = [(i, match) for i, line in enumerate(lines) if (match := _POINT.fullmatch(line))]
    if len(rows) < 4 or rows[-1][0] - rows[0][0] >= len(rows):
        return None
    titles, notes = lines[: rows[0][0]], lines[rows[-1][0] + 1 :]
    if any(candidates(split(title.replace(",", " "), " "), "y")[:1] == [0] for title in titles):
        return None
    if any(re.match(r"\s*[+-]?[0-9]*\.[0-9]+(?:[\s,]+\S+)?\s*$", n) for n in titles[1:] + notes):
        return None  # a point gone wrong
    values = np.array([match.groups() for _, match in rows], dtype=float)
    if not (np.abs(values) < 1e6).all():
        return None
    points = _lednicer(values)
    if points is None and titles and _is_selig(values):
        points = values
    if points is None:
        return None
    properties = {"title": spelled[0].strip()} if titles else {}
    return [Object("", [clean_curve(points, "the airfoil")], properties, named=False)]


def _lednicer(values: Points) -> Points | None:
    """Some files have the counts wrong, so the second surface starts where x falls back."""
    counts, points = values[0], values[1:]
    if (counts % 1).any() or counts.min() < 2:
        return None
    turn = int(np.argmin(np.diff(points[:, 0]))) + 1
    upper, lower = points[:turn], points[turn:]
    if _spans_chord(upper[:, 0]) and _spans_chord(lower[:, 0]):
        return np.concatenate([upper[::-1], lower])
    return None


def _is_selig(points: Points) -> bool:
    nose = int(np.argmin(points[:, 0]))
    return _spans_chord(points[nose::-1, 0]) and _spans_chord(points[nose:, 0])


def _spans_chord(x: Floats) -> bool:
    x = x / (100 if x[-1] > 10 else 1)
    rises = (np.diff(x) > -_SLACK).all()
    return bool(rises and abs(x[0]) <= _SLACK and abs(x[-1] - 1) <= 3 * _SLACK)
