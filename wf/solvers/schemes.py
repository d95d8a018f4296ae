"""Every scheme, by method and name. A scheme's module is imported only when it is used."""

import importlib
from collections.abc import Mapping, Sequence
from typing import NamedTuple

from wf.geometry.outline import Outline
from wf.solvers.flows import KINDS
from wf.solvers.flows.law import Flow
from wf.solvers.flows.options import FlowOptions
from wf.solvers.protocol import Solver


class Scheme(NamedTuple):
    solver: str  # its class, below wf.solvers
    settings: Mapping[str, object]  # its keys, with the defaults that hold for any curve
    needs_step: bool = False
    from_paper: bool = False  # the paper's schemes know plain Willmore flow alone
    preserves_length: bool = True

    def build(
        self, outlines: Sequence[Outline], flow: Flow, settings: Mapping[str, object]
    ) -> Solver:
        module, _, name = f"wf.solvers.{self.solver}".rpartition(".")
        return getattr(importlib.import_module(module), name)(list(outlines), flow, **settings)

    def lacks(self, kind: str, options: FlowOptions) -> str | None:
        """The part of a flow that this scheme cannot follow, spelled as in a case file."""
        if self.from_paper and KINDS[kind](options) != Flow(bending=1.0):
            return f'kind = "{kind}"' if kind != "willmore" else options.used()[0]
        if not self.preserves_length and "length" in options.preserve:
            return 'preserve = ["length"]'
        return None


_GRID_KEYS = ("cells", "domain", "step", "epsilon", "redistance_every")

SCHEMES: dict[str, dict[str, Scheme]] = {
    "lagrangian": {
        "adaptive": Scheme(
            "lagrangian.adaptive.Adaptive", {"nodes": 400, "tolerance": 1e-5, "step": None}
        ),
        "semi-implicit": Scheme(
            "lagrangian.semi_implicit.SemiImplicit",
            {"nodes": 400, "step": None, "redistribution": 1.0},
            needs_step=True,
            from_paper=True,
        ),
        "spectral": Scheme(
            "lagrangian.spectral.Spectral", {"nodes": 512, "tolerance": 1e-11, "step": None}
        ),
    },
    "levelset": {
        "band": Scheme(
            "levelset.band.Band",
            {"cells": 200, "domain": None, "tolerance": 1e-5, "step": None},
            preserves_length=False,
        ),
        # The defaults of these two scale with the curves: see levelset/defaults.py.
        "semi-implicit": Scheme(
            "levelset.semi_implicit.SemiImplicit",
            dict.fromkeys([*_GRID_KEYS, "solver"]),
            needs_step=True,
            from_paper=True,
        ),
        "explicit": Scheme(
            "levelset.explicit.Explicit",
            dict.fromkeys([*_GRID_KEYS, "tolerance", "profile_width"]),
            from_paper=True,
        ),
    },
}
