import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from wf._ext import raster

ROWS, COLUMNS = 23, 31
Y, X = np.mgrid[:ROWS, :COLUMNS][..., None].astype(float)


def loop(seed, spread):
    points = np.random.default_rng(seed).normal(14, spread, (7, 2))
    return np.hstack([points, np.roll(points, -1, axis=0)])


@given(st.integers(0, 1000), st.sampled_from([0.3, 10, 1e4]), st.floats(1, 8))
def test_stroke_is_the_distance_to_the_segments(seed, spread, width):
    segments = loop(seed, spread)
    x, y = segments[:, :2].T
    dx, dy = (segments[:, 2:] - segments[:, :2]).T
    t = np.clip(((X - x) * dx + (Y - y) * dy) / (dx**2 + dy**2), 0, 1)
    distance = np.hypot(X - x - t * dx, Y - y - t * dy).min(axis=2)
    plain = 255 * np.clip(width / 2 + 0.5 - distance, 0, 1)
    assert np.abs(raster.stroke(segments, width, ROWS, COLUMNS) - plain).max() <= 0.51


@given(st.integers(0, 1000), st.sampled_from([10, 1e4, 1e15]))
def test_fill_follows_the_even_odd_rule(seed, spread):
    segments = loop(seed, spread)
    x0, y0, x1, y1 = segments.T
    crossed = ((y0 <= Y) != (y1 <= Y)) & (x0 + (x1 - x0) * (Y - y0) / (y1 - y0) <= X)
    assert (raster.fill(segments, ROWS, COLUMNS) == 255 * (crossed.sum(axis=2) % 2)).all()


def test_blend_mixes_each_channel():
    rng = np.random.default_rng(0)
    pixels = rng.integers(0, 1 << 24, (16, 16), dtype=np.uint32)
    cover = np.arange(256, dtype=np.uint8).reshape(16, 16)
    before = pixels.copy()
    raster.blend(pixels, cover, 0x10C0F0)
    for shift, ink in ((0, 0xF0), (8, 0xC0), (16, 0x10)):
        plain = cover / 255 * ink + (1 - cover / 255) * (before >> shift & 255)
        assert np.abs((pixels >> shift & 255) - plain).max() <= 0.5
    with pytest.raises(ValueError, match="shape"):
        raster.blend(pixels, cover[1:], 0)
