import re

import numpy as np
import pytest
from hypothesis import example, given, settings
from hypothesis import strategies as st
from support.results import ring

from wf.geometry.distance import distances_to
from wf.render.scales import distinct_numbers, linear, time_scale, value_scale
from wf.render.scene import thinned

PLAIN = str.maketrans("⁻⁰¹²³⁴⁵⁶⁷⁸⁹−", "-0123456789-")


def value(text):
    text = re.sub(r"(^|×)10(?=[⁻⁰¹²³⁴-⁹])", lambda m: "e" if m[1] else "1e", text)
    return float(text.translate(PLAIN))


def read_off(scale):
    """The values that a reader takes from the labels and their note."""
    factor, sign, offset = re.fullmatch(r"(×\S+)? ?([+−])? ?(\S+)?", scale.note).groups()
    shift = value(sign + offset) if sign and "×" in offset else 0.0
    if sign and "×" not in offset:
        shift = value(offset) * (1 if sign == "+" else -1)
    return [value(label) * (value(f"1{factor}") if factor else 1) + shift for label in scale.labels]


@settings(max_examples=300)
@given(st.floats(-30, 30), st.floats(-2, 10), st.sampled_from([-1, 1]))
@example(0.01, 10, 1)  # an offset of eleven digits
@example(-5, 3, -1)  # one that matplotlib does not think worth while
def test_labels_are_short_and_true_at_any_size_and_offset(log_span, log_offset, sign):
    span = 10**log_span
    low = sign * span * 10**log_offset
    scale = linear(low, low + span)
    assert 2 <= len(scale.ticks) <= 8
    assert max(map(len, scale.labels)) <= 8
    assert read_off(scale) == pytest.approx(scale.ticks, abs=1e-4 * span, rel=0)


@settings(max_examples=100)
@given(st.floats(-30, 30), st.floats(0, 12))
def test_a_value_scale_holds_its_values(log_low, decades):
    low, high = 10**log_low, 10 ** (log_low + decades)
    scale = value_scale(low, high)
    assert 0 < scale(low) <= scale(high) < 1
    assert scale.ticks
    assert read_off(scale) == pytest.approx(scale.ticks, rel=1e-9, abs=0)


def test_round_off_is_not_magnified():
    assert np.ptp(value_scale(np.pi, np.pi + 1e-12)([np.pi, np.pi + 1e-12])) < 1e-9


@pytest.mark.parametrize("spread", [np.linspace(0.025, 1, 40), np.geomspace(1e-9, 1, 40)])
def test_frames_spread_along_the_time_axis(spread):
    times = np.append(0, spread)
    positions = time_scale(times)(times)
    assert positions[[0, -1]] == pytest.approx([0, 1])
    assert 0.01 < np.diff(positions).min() <= np.diff(positions).max() < 0.05


def test_close_times_get_the_digits_that_tell_them_apart():
    assert distinct_numbers([0, 1.2e-5, 0.1]) == ["0", "1.2×10⁻⁵", "0.1"]
    assert distinct_numbers([0.01234, 0.10001, 0.10002]) == ["0.0123", "0.10001", "0.10002"]


@pytest.mark.parametrize(("zoom", "size"), [(None, 2), (((0.999, 1.002), (-1e-3, 1e-3)), 3e-3)])
def test_a_million_nodes_are_thinned_without_losing_a_spike(zoom, size):
    points = ring(1, nodes=1_000_000)
    points[5] *= 1.0015
    few = thinned(points, zoom)
    assert len(few) < len(points) / 10
    assert distances_to(points[:100], [few]).max() < size / 2800
