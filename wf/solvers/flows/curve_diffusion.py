"""Curve diffusion, β = −k_ss, which shortens a curve and keeps its area."""

from wf.solvers.flows.law import Flow
from wf.solvers.flows.options import FlowOptions


def curve_diffusion(options: FlowOptions) -> Flow:
    options.allow_only_area("curve-diffusion")
    # The exact flow keeps the area, so the schemes hold it rather than let it drift.
    return Flow(diffusion=1.0, preserve_area=True)
