"""The flows, by the name that `flow.kind` gives. A new one is a file here and a line below."""

from collections.abc import Callable

from wf.solvers.flows.curve_diffusion import curve_diffusion
from wf.solvers.flows.curve_shortening import curve_shortening
from wf.solvers.flows.law import Flow
from wf.solvers.flows.options import FlowOptions
from wf.solvers.flows.willmore import willmore

KINDS: dict[str, Callable[[FlowOptions], Flow]] = {
    "willmore": willmore,
    "curve-diffusion": curve_diffusion,
    "curve-shortening": curve_shortening,
}
