"""The default level-set scheme, which keeps a narrow band of signed distances around each curve."""

from wf.solvers.levelset.band.solver import Band

__all__ = ["Band"]
