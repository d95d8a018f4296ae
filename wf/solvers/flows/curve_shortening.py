"""Curve shortening, β = k: steepest descent of the length."""

from wf.solvers.flows.law import Flow
from wf.solvers.flows.options import FlowOptions


def curve_shortening(options: FlowOptions) -> Flow:
    options.allow_only_area("curve-shortening")
    return Flow(tension=1.0, preserve_area="area" in options.preserve)
