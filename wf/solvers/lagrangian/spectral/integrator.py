"""One spectral curve: its steps, and the corrections that keep it closed and constrained."""

import numpy as np

from wf._ext.angle_step import AngleStepper
from wf.errors import InputError
from wf.geometry.arrays import Floats
from wf.geometry.curve import Curve
from wf.geometry.fourier import Complexes, as_complex, as_points, measure_fourier
from wf.solvers.flows import Flow
from wf.solvers.lagrangian.spectral.angle_form import ANGLE, CENTROID, LENGTH, AngleForm

_NEWTON_LIMIT = 12  # it converges quadratically, in two or three iterations, or not at all
_PROJECTION_TOLERANCE = 1e-14  # relative: just above the round-off of the sums
# Radians in the highest modes. The energy errs by about their square: 1e-8, the accuracy for which
# the scheme is chosen, and 4e-4, which is worse than `adaptive`.
_COARSE_TAIL, _LOST_TAIL = 1e-4, 2e-2
# Relative changes of the objective: a fall that is surely real, and a rise that may be round-off.
_REAL_FALL = 1e-14
_ROUND_OFF_RISE = 1e-12


class SpectralIntegrator:
    def __init__(self, flow: Flow, form: AngleForm, state: Complexes) -> None:
        self._flow, self._form = flow, form
        self._stepper = AngleStepper(flow, form.nodes, form.turning)
        self.moves = False
        self._first: Curve | None = None
        self._first = self._project(state)
        if self._first is None:
            raise InputError("the spectral scheme cannot close this curve; raise lagrangian.nodes")
        self._state, self.curve = self._proposed = state, self._first
        k = self.curve.curvature
        self.rigid = flow.preserve_length and flow.preserve_area and k.var() < 1e-12 * k.mean() ** 2

    @property
    def size(self) -> float:
        return 2 * float(as_complex(self.curve.points).std())

    @property
    def tail(self) -> float:
        return self._form.tail(self._state)

    @property
    def unresolved(self) -> bool:
        return self.tail > _COARSE_TAIL

    def multipliers(self) -> tuple[float, float]:
        """The tension and pressure for which ⟨kβ⟩ and ⟨β⟩ vanish, where they are held."""
        flow, k = self._flow, self.curve.curvature
        waves = np.abs(self._state[ANGLE])
        waves *= (2 * np.pi * np.arange(len(waves)) / self.curve.length) ** 2  # of k_s
        mild = (flow.pull - flow.bending * k**2 / 2) * k + flow.pressure  # β without k_ss
        centred = k - k.mean() * flow.preserve_area
        work = (centred * mild).mean() + (flow.bending + flow.diffusion) * 2 * (waves @ waves)
        tension = -work / (centred**2).mean() if flow.preserve_length else 0.0
        return float(tension), float(-(mild + tension * k).mean()) if flow.preserve_area else 0.0

    def attempt(self, tau: float) -> float:
        form, flow, now = self._form, self._flow, self.curve
        with np.errstate(all="ignore"):  # a step that is far too long overflows, and is refused
            whole, halves = self._stepper.doubled_step(self._state, tau)
            # Richardson: the error of the two halves is a fifteenth of the difference.
            error = form.distance(halves, whole) / 15
            state = halves + (halves - whole) / 15
            sound = error < now.length and state[LENGTH].real > 0 and form.tail(state) < _LOST_TAIL
            curve = self._project(state) if sound else None
        if curve is None or curve.turning != form.turning:
            return np.inf
        scale = flow.bending * now.energy + (flow.pull + flow.diffusion) * now.length
        scale += abs(flow.pressure * now.area)
        change = (flow.objective([curve]) - flow.objective([now])) / scale
        self.moves, self._proposed = change < -_REAL_FALL, (state, curve)
        noise = _ROUND_OFF_RISE + min(self.tail, _COARSE_TAIL) ** 2
        return error / self.size if change <= noise else np.inf

    def accept(self) -> None:
        if self.moves:
            self._state, self.curve = self._proposed

    def state(self) -> Floats:
        return self._state.view(np.float64).copy()

    def restore(self, state: Floats) -> None:
        self._state = state.view(np.complex128)
        self.curve = measure_fourier(as_points(self._form.trace(self._state)[1]))

    def _project(self, state: Complexes) -> Curve | None:
        """Close the curve and restore what is preserved, by the least change of θ and log L."""
        form, first = self._form, self._first
        for _ in range(_NEWTON_LIMIT):
            tangents, z = form.trace(state)
            curve, gap = measure_fourier(as_points(z)), tangents.mean()
            # Each row: what is off, and its derivatives by θ(u) and by log L.
            rows = [(gap.real, -tangents.imag, 0.0), (gap.imag, tangents.real, 0.0)]
            if first and self._flow.preserve_length:
                rows.append((curve.length / first.length - 1, np.zeros(form.nodes), 1.0))
            if first and self._flow.preserve_area:
                reach = ((z - state[CENTROID]).conj() * tangents).real / curve.length
                square = curve.length**2
                rows.append(((curve.area - first.area) / square, reach, 2 * curve.area / square))
            off, by_angle, by_length = (np.array(column) for column in zip(*rows, strict=True))
            if not np.abs(off).max() > _PROJECTION_TOLERANCE:
                return curve if np.isfinite(curve.energy) else None
            gram = by_angle @ by_angle.T / form.nodes + np.outer(by_length, by_length)
            try:
                factors = np.linalg.solve(gram, -off)
            except np.linalg.LinAlgError:
                return None
            state[ANGLE] += form.coefficients(factors @ by_angle)
            state[LENGTH] *= np.exp(factors @ by_length)
        return None
