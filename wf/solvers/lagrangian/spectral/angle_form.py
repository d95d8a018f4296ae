"""Reading a state of `wf._ext.angle_step` as a curve."""

import numpy as np

from wf.geometry.arrays import Floats
from wf.geometry.fourier import Complexes, integral_factors

# A state holds the Fourier coefficients of θ − 2π·turning·u, then the length and the centroid.
ANGLE, LENGTH, CENTROID = slice(None, -2), -2, -1


class AngleForm:
    def __init__(self, nodes: int, turning: int) -> None:
        self.nodes, self.turning = nodes, turning
        self._ramp = 2 * np.pi * turning * np.arange(nodes) / nodes
        self._integrate = integral_factors(nodes)

    def coefficients(self, angle: Floats) -> Complexes:
        """The waves of an angle that the nodes can hold; it may be sampled more finely."""
        waves = np.fft.rfft(angle, norm="forward")[: self.nodes // 2 + 1]
        waves[(self.nodes + 1) // 2 :] = 0
        return waves

    def trace(self, state: Complexes) -> tuple[Complexes, Complexes]:
        """The unit tangents and the positions."""
        angle = self._ramp + np.fft.irfft(state[ANGLE], self.nodes, norm="forward")
        tangents = np.exp(1j * angle)
        shape = np.fft.ifft(np.fft.fft(tangents) * self._integrate)
        return tangents, state[CENTROID] + state[LENGTH].real * shape

    def tail(self, state: Complexes) -> float:
        """The largest wave of θ in the top quarter of the spectrum, in radians."""
        return 2 * float(np.abs(state[ANGLE][3 * self.nodes // 8 :]).max())

    def distance(self, first: Complexes, second: Complexes) -> float:
        """About how far apart the nodes of two nearby states lie."""
        change = np.abs(first - second)
        # A wave m of θ moves the nodes by L/(2πm) times its height, and so does scaling by L.
        reach = first[LENGTH].real / (2 * np.pi)
        modes = np.maximum(np.arange(len(change) - 2), 2)
        return float(
            2 * reach * (change[ANGLE] / modes).sum()
            + change[LENGTH] / (2 * np.pi)
            + change[CENTROID]
        )
