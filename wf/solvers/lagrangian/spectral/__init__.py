"""The `spectral` scheme: a Fourier series for the tangent angle, for reference accuracy."""

from wf.solvers.lagrangian.spectral.solver import Spectral

__all__ = ["Spectral"]
