import numpy as np
import pytest
from scipy.integrate import solve_ivp
from support.lagrangian import wavy

from wf._ext.angle_step import AngleStepper
from wf.solvers.flows import Flow
from wf.solvers.lagrangian.spectral.start import starting_state

FLOWS = [
    Flow(bending=1),
    Flow(bending=1, pressure=3),
    Flow(bending=1, tension=2, preserve_length=True),
    Flow(bending=1, preserve_length=True, preserve_area=True),
    Flow(diffusion=1),
    Flow(tension=1, preserve_area=True),
]


def derivative(state, flow, n):
    """The equations of the angle form, straight from their statement."""
    length, modes = state[-2].real, np.arange(n // 2 + 1)
    kept = modes < n / 2
    d = 2j * np.pi * modes * kept / length

    def values(waves):
        return np.fft.irfft(waves, n, norm="forward")

    def waves(values):
        return np.fft.rfft(values, norm="forward") * kept

    angle = 2 * np.pi * np.arange(n) / n + values(state[:-2])
    k, k_ss = 2 * np.pi / length + values(d * state[:-2]), values(d**3 * state[:-2])
    beta = -flow.bending * (k_ss + k**3 / 2) - flow.diffusion * k_ss + flow.pull * k
    beta += flow.pressure
    held = [k] * flow.preserve_length + [np.ones(n)] * flow.preserve_area
    if held:
        beta -= np.linalg.lstsq(np.transpose(held), beta)[0] @ held
    alpha = values(np.divide(waves(k * beta), d, out=np.zeros_like(d), where=d != 0))
    drift = np.mean((alpha + 1j * beta) * np.exp(1j * angle))
    return np.append(d * waves(beta) + waves(alpha * k), [-length * np.mean(k * beta), drift])


@pytest.mark.parametrize("n", [48, 49])
@pytest.mark.parametrize("flow", FLOWS)
def test_steps_converge_to_the_equations_at_fourth_order(flow, n):
    start, span = starting_state(wavy(5), n)[1], 2e-5 if flow.order == 4 else 2e-3
    exact = solve_ivp(
        lambda _, y: derivative(y, flow, n), (0, span), start, "DOP853", rtol=1e-13, atol=1e-15
    ).y[:, -1]
    stepper, whole, halves = AngleStepper(flow, n, 1), start, start
    for _ in range(8):
        whole = stepper.doubled_step(whole, span / 8)[0]
        halves = stepper.doubled_step(halves, span / 8)[1]
    coarse, fine = np.abs(whole - exact).max(), np.abs(halves - exact).max()
    assert fine < 1e-6 * np.abs(exact - start).max()
    assert np.log2(coarse / fine) > 3.6
