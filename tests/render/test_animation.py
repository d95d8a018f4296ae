import subprocess
import sys
from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest
from PIL import Image, ImageSequence
from support.results import evolution, growing, result, ring

from wf.errors import InputError, OutputError
from wf.render import View, field, write_figure, write_frames, write_gif, writers
from wf.render.animation import Animation
from wf.render.scene import compose, longest
from wf.render.style import EVENT, GRID, HALO, LINE, PAPER, REGION, WALL
from wf.result import Wall
from wf.solvers.protocol import Event

BARE = View(energy=False)


def read(path):
    with Image.open(path) as gif:
        return [np.asarray(f.convert("RGB")).astype(int) for f in ImageSequence.Iterator(gif)]


@pytest.fixture
def draw(tmp_path):
    """The decoded frames, and a function from a point of the plane to its pixel."""

    def draw(run, view=BARE):
        write_gif(run, tmp_path / "flow.gif", view)
        background = Animation(compose(run, longest(run).times, view), view).background

        def pixel(x, y):
            column, row = background.plot.place(np.array([background.x(x), background.y(y)]))
            return round(row), round(column)

        return read(tmp_path / "flow.gif"), pixel

    return draw


def count(frame, colour):
    return (frame == colour).all(axis=2).sum()


def test_the_gif_loops_with_one_palette_and_equals_the_full_colour_frames(tmp_path):
    run = result(lagrangian=growing(), levelset=growing())
    write_gif(run, tmp_path / "flow.gif", View(fps=10))
    write_frames(run, tmp_path / "frames")
    with Image.open(tmp_path / "flow.gif") as gif:
        assert gif.info["loop"] == 0
        assert [f.info["duration"] for f in ImageSequence.Iterator(gif)][1:-1] == [100] * 3
    frames = read(tmp_path / "flow.gif")
    exact = [read(path)[0] for path in sorted((tmp_path / "frames").iterdir())]
    assert len(frames) == len(exact) == 5
    for frame, truth in zip(frames, exact, strict=True):
        assert np.abs(frame - truth).mean() < 0.15
        still = (truth == exact[0]).all(axis=2)
        assert (frame[still] == frames[0][still]).all()
    assert (tmp_path / "flow.gif").stat().st_size < 70_000


@pytest.mark.parametrize(
    ("size", "centre"), [(1, (0, 0)), (1e-6, (0, 3e-3)), (1e6, (0, 0)), (20, (512345, 7123456))]
)
def test_both_methods_show_where_they_coincide_on_fixed_equal_axes(draw, size, centre):
    same = growing(size=size, centre=centre)
    frames, pixel = draw(result(lagrangian=same, levelset=same))
    for frame, (curve,) in zip(frames, same.curves, strict=True):
        for point in curve[::25]:
            assert np.abs(frame[pixel(*point)] - LINE).max() < 60
        assert count(frame, HALO) > 1000
    (top, left), (bottom, right) = (
        pixel(*np.add(centre, d)) for d in ((-size, size), (size, -size))
    )
    assert bottom - top == pytest.approx(right - left, abs=2)
    assert bottom - top > 150


def test_lines_are_antialiased(draw):
    (frame, *_), pixel = draw(result())
    (top, left), (bottom, right) = pixel(0.55, 0.9), pixel(0.9, 0.55)
    assert len(np.unique(frame[top:bottom, left:right].reshape(-1, 3), axis=0)) > 15


def test_holes_stay_empty_and_overlaps_are_shaded(draw):
    curves = [[ring(1.4), ring(0.6)[::-1]], [ring(1), ring(1, (0.5, 0))]]
    (holed, overlapping), pixel = draw(result(lagrangian=evolution([0, 1], curves)))
    assert tuple(holed[pixel(0.27, 0.03)]) in (PAPER, GRID)
    assert tuple(holed[pixel(0.9, 0.1)]) == tuple(overlapping[pixel(0.27, 0.03)]) == REGION


def test_the_node_count_may_vary(draw):
    curves = [[ring(1, nodes=8)], [ring(1, nodes=5000)]]
    (few, many), pixel = draw(result(lagrangian=evolution([0, 1], curves)), View(nodes=True))
    between_nodes = pixel(np.cos(-np.pi / 8), np.sin(-np.pi / 8))
    assert tuple(few[pixel(0, 1)]) == tuple(many[between_nodes]) == LINE
    assert tuple(few[between_nodes]) != LINE


def test_a_frame_without_curves_is_empty_and_tells_of_its_event(draw):
    gone = evolution([0, 1], [[ring(1)], []], [Event("vanish", 0.5, "")])
    (first, last), _ = draw(result(levelset=gone), View())
    assert count(first, REGION) > 10_000
    assert count(last, REGION) < 100
    assert count(first, EVENT) == 0 < count(last, EVENT)


def test_a_single_frame(draw):
    frames, pixel = draw(result(lagrangian=growing(1)), View())
    assert [tuple(frame[pixel(0.1, 0.1)]) for frame in frames] == [REGION]


def test_a_method_that_has_ended_fades_and_the_other_goes_on(draw):
    frames, pixel = draw(result(lagrangian=growing(2), levelset=growing(5)))
    assert len(frames) == 5
    assert count(frames[1], LINE) > 300
    assert count(frames[4], LINE) == 0
    assert tuple(frames[4][pixel(2, 0)]) == HALO


def test_zoom_times_and_size(draw, tmp_path):
    frames, pixel = draw(result(), View(zoom=((0.99, 1.01), (-0.01, 0.01)), width=400, height=300))
    assert frames[0].shape == (300, 400, 3)
    assert tuple(frames[0][pixel(0.997, 0.001)]) == REGION
    assert tuple(frames[0][pixel(1.003, 0.001)]) == PAPER
    write_gif(result(), tmp_path / "two.gif", View(times=(0.9, 4)))
    assert len(read(tmp_path / "two.gif")) == 2


def test_the_field_lies_where_its_grid_says(draw):
    run = result(levelset=growing(centre=(5, -2), fields=True))
    frames, pixel = draw(run, View(field=True))
    half = len(field.COLOURS) // 2
    assert tuple(frames[0][pixel(5.9, -2)]) == field.COLOURS[half - 1]
    assert tuple(frames[0][pixel(5, -0.9)]) == field.COLOURS[half]
    assert field.COLOURS.index(tuple(frames[-1][pixel(5.15, -2)])) < half - 2


@pytest.mark.parametrize(("method", "remedy"), [("lagrangian", "method"), ("levelset", "fields")])
def test_a_missing_field_is_explained(tmp_path, method, remedy):
    with pytest.raises(InputError, match=remedy):
        write_gif(result(**{method: growing()}), tmp_path / "flow.gif", View(field=True))
    assert not list(tmp_path.iterdir())


def test_a_long_run_is_thinned_but_keeps_its_end(draw, monkeypatch):
    monkeypatch.setattr(writers, "MOST_GIF_FRAMES", 3)
    frames, pixel = draw(result())
    assert len(frames) == 3
    assert tuple(frames[-1][pixel(1.9, 0.1)]) == REGION


def test_frames_replace_earlier_frames_but_no_file_of_the_user(tmp_path):
    write_frames(result(), tmp_path, View(width=200))
    (tmp_path / "notes.txt").touch()
    write_frames(result(lagrangian=growing(2)), tmp_path, View(width=200))
    assert sorted(path.name for path in tmp_path.iterdir()) == ["0000.png", "0001.png", "notes.txt"]
    Image.new("RGB", (1, 1)).save(tmp_path / "0007.png")
    with pytest.raises(InputError, match=r"0007\.png was not drawn by wf"):
        write_frames(result(), tmp_path)


def test_a_failure_leaves_the_earlier_file(tmp_path, monkeypatch):
    def fill_the_disk(*_):
        raise OSError(28, "No space left on device")

    (tmp_path / "flow.gif").write_bytes(b"earlier")
    monkeypatch.setattr(Animation, "_legend", fill_the_disk)
    with pytest.raises(OutputError, match="No space"):
        write_gif(result(), tmp_path / "flow.gif")
    assert [path.read_bytes() for path in tmp_path.iterdir()] == [b"earlier"]


def test_a_gif_needs_no_figure_and_a_figure_no_pyplot(tmp_path):
    script = f"""
import sys
sys.path.append({str(Path(__file__).parents[1])!r})
from support.results import result
from wf.render import write_figure, write_gif
write_gif(result("λ = 2"), "a.gif")
assert "matplotlib.figure" not in sys.modules
write_figure(result(), "a.png")
assert "matplotlib.pyplot" not in sys.modules
"""
    subprocess.run([sys.executable, "-c", script], cwd=tmp_path, check=True)


def test_walls_show_and_an_open_curve_is_neither_closed_nor_shaded(draw, tmp_path):
    arch = replace(evolution([0, 1], [[ring(1)[:101]]] * 2), closed=[[False]] * 2)
    walls = [Wall(ring(2.3), True), Wall(np.array([[-99, -1.2], [99, -1.2]]), False)]
    run = replace(result(lagrangian=arch), walls=walls)
    frames, pixel = draw(run)
    for point in [(0, 2.3), (-2.3, 0), (0.3, -1.2)]:
        assert tuple(frames[-1][pixel(*point)]) == WALL
    for point in [(0, 1), (1, 0), (-1, 0)]:
        assert tuple(frames[-1][pixel(*point)]) == LINE
    assert tuple(frames[-1][pixel(0.3, 0)]) in (PAPER, GRID)
    assert count(frames[-1], REGION) < 20  # of antialiasing
    assert pixel(1, 0)[1] - pixel(-1, 0)[1] > 150  # the long wall has not widened the window
    for view in (View(), View(panels=True)):
        write_figure(run, tmp_path / "figure.png", view)
        (figure,) = read(tmp_path / "figure.png")
        assert count(figure, WALL) > 1000
        assert count(figure, REGION) < 20
