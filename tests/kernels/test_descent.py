import numpy as np
import pytest
from support import polygon as plain
from support.descent import plain_descent
from support.lagrangian import star_polygon

from wf._ext.descent import Descent
from wf._ext.polygon_step import PolygonStepper
from wf.geometry.sampling import sample
from wf.solvers.flows import Flow


@pytest.mark.parametrize(
    "flow",
    [
        Flow(bending=1, tension=2),
        Flow(bending=1, preserve_length=True, preserve_area=True),
        Flow(diffusion=1, preserve_area=True),
    ],
)
def test_each_step_is_decided_as_the_plain_rule_decides_it(flow):
    rules = set()
    for seed in range(3):
        start, stepper = sample(star_polygon(seed), 60), PolygonStepper(60, flow)
        descent, held, tau = Descent(stepper, start), (plain.length(start), plain.area(start)), 1e-3
        for _ in range(120):
            points, limit = descent.points, descent.state()[-1]
            points, limit, rule = plain_descent(stepper, flow, points, limit, tau, held)
            if descent.attempt(tau) < np.inf:
                descent.accept()
                assert rule != "refused"
                assert descent.moves == (rule != "at rest")
            else:
                assert rule == "refused"
            np.testing.assert_allclose(descent.points, points, atol=1e-9)
            assert descent.state()[-1] == pytest.approx(limit)
            rules.add(rule)
            tau = tau / 4 if rule == "refused" else min(1.5 * tau, 1.0)
    assert rules == {"refused", "stepped", "remeshed", "at rest"}
