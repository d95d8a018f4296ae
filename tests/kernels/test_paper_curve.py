import numpy as np
import pytest
from support.lagrangian import wavy
from support.paper_curve import paper_step

from wf._ext.paper_curve import PaperStepper
from wf.solvers.lagrangian.semi_implicit import starting_state


@pytest.mark.parametrize("n", [5, 6, 37, 100])
@pytest.mark.parametrize("omega", [None, 0.0, 50.0])
@pytest.mark.parametrize("tau", [1e-7, 1e-3])
def test_steps_agree_with_the_appendix_in_numpy(n, omega, tau):
    state = expected = starting_state(wavy(n).trace(np.arange(n) / n))
    for _ in range(3):
        expected = paper_step(expected, tau, omega)
    assert PaperStepper(n, omega).run(state, tau, 3)
    np.testing.assert_allclose(state, expected, rtol=0, atol=1e-9)


def test_a_collapsed_edge_is_reported():
    state = starting_state(wavy(0).trace(np.arange(20) / 20))
    state[2, 7] = 0
    assert not PaperStepper(20, 1.0).run(state, 1e-4, 1)
