"""Willmore flow: steepest descent of ½∫(k − c)² ds + λL + pA."""

from wf.solvers.flows.law import Flow
from wf.solvers.flows.options import FlowOptions


def willmore(options: FlowOptions) -> Flow:
    return Flow(
        bending=1.0,
        tension=options.length_penalty,
        spontaneous_curvature=options.spontaneous_curvature,
        preserve_length="length" in options.preserve,
        preserve_area="area" in options.preserve,
        pressure=options.pressure,
    )
