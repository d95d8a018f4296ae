"""Small runs of the paper's two level-set schemes."""

import numpy as np

from wf.geometry.box import bounding_box
from wf.solvers.flows import Flow
from wf.solvers.levelset.defaults import scheme_defaults
from wf.solvers.schemes import SCHEMES


def build(scheme, *outlines, **settings):
    defaults = scheme_defaults(scheme, bounding_box(outlines)) | {"cells": 32, "step": None}
    return SCHEMES["levelset"][scheme].build(outlines, Flow(bending=1.0), defaults | settings)


def run(solver, until):
    """Advance, and return the events."""
    events = []
    while solver.time < until:
        events += solver.advance(until).events
    assert solver.time == until
    return events


def polygons(solver):
    return [curve.points for curve in solver.curves()]


def said(events, kind, words):
    return sum(event.kind == kind and words in event.message for event in events)


def moved(outline, x, y=0.0):
    return outline.mapped(lambda points: points + np.array([x, y]))
