from concurrent.futures import ThreadPoolExecutor, wait

import matplotlib.style
import matplotlib.text
import numpy as np
import pytest
from PIL import Image
from support.results import evolution, growing, result, ring

from wf.errors import InputError
from wf.render import View, fonts, layouts, style, write_figure, write_gif
from wf.render.figure import representative_frames
from wf.render.scene import compose, longest
from wf.solvers.protocol import Event

pytestmark = pytest.mark.filterwarnings("error::UserWarning")  # such as a missing glyph

ODD_TITLE = "$5 or $x^{ \\bad Ελλάδα 漢字 \U00016e40\x1b\n" + "and so on " * 40


def texts(run, layout=layouts.summary):
    with style.context():
        figure = layout(compose(run, longest(run).times, View()), View())
    return {text.get_text() for text in figure.findobj(matplotlib.text.Text)}


@pytest.mark.parametrize(
    ("suffix", "start"), [("png", b"\x89PNG"), ("svg", b"<?xml"), ("PDF", b"%PDF")]
)
def test_each_format_takes_any_title_and_repeats_exactly(tmp_path, suffix, start):
    paths = [tmp_path / f"{name}.{suffix}" for name in "ab"]
    for path in paths:
        write_figure(result(ODD_TITLE), path, View(width=400))
    assert paths[0].read_bytes().startswith(start)
    assert paths[0].read_bytes() == paths[1].read_bytes()


@pytest.mark.parametrize(("write", "name"), [(write_figure, "a.png"), (write_gif, "a.gif")])
@pytest.mark.parametrize("view", [View(width=900), View(width=501, height=777)])
def test_nothing_runs_off_the_page(tmp_path, write, name, view):
    far = growing(size=20, centre=(512345, -7123456))
    write(result(ODD_TITLE, lagrangian=far, levelset=far), tmp_path / name, view)
    with Image.open(tmp_path / name) as image:
        pixels = np.asarray(image.convert("L"))
    assert pixels.shape == (view.height or len(pixels), view.width)
    assert pixels[[0, -1]].min() == pixels[:, [0, -1]].min() == 255


def test_letters_that_no_font_has_are_replaced():
    assert fonts.printable("a\tλ\u200b\x07 $") == "a λ $"
    assert fonts.family_for("\U0010fffd") is None


def test_the_objective_has_a_chart_only_where_it_differs():
    curves = [[ring(1)], [ring(2)]]
    assert not any("Objective" in text for text in texts(result()))
    penalised = result(lagrangian=evolution([0, 1], curves, objective=[9, 8]))
    assert {"Objective E", "Energy ½∫k² ds"} <= texts(penalised)


def test_events_and_early_ends_are_named():
    events = [Event("merge", 0.5, ""), Event("warning", 1, ""), Event("stop", 2, "steady: at rest")]
    short = evolution([0, 1, 2], [[ring(1)]] * 3, events)
    shown = texts(result(lagrangian=short, levelset=growing()))
    assert {"merge", "steady", "Lagrangian (test), ended at t = 2"} <= shown
    assert "warning" not in shown


def test_panels_name_their_times_and_an_empty_frame():
    run = result(levelset=evolution([0, 2.5e-7], [[ring(1)], []]))
    assert {"t = 0", "t = 2.5×10⁻⁷", "no curve left"} <= texts(run, layouts.panels)


def test_the_field_and_a_single_frame(tmp_path):
    write_figure(result(levelset=growing(1, fields=True)), tmp_path / "a.png", View(field=True))
    with Image.open(tmp_path / "a.png") as image:
        red, _, blue = np.asarray(image.convert("RGB")).astype(int).transpose(2, 0, 1)
    assert (blue > red + 20).mean() > 0.1
    assert (red > blue + 10).mean() > 0.02


def test_the_times_shown_hold_the_ends_and_those_asked_for():
    frames = representative_frames(growing(41), [17.0], 6)
    assert len(frames) == 6
    assert {0, 17, 40} <= set(frames)


PICTURES = {"png": write_figure, "svg": write_figure, "pdf": write_figure, "gif": write_gif}


def drawn(path):
    PICTURES[path.suffix[1:]](result(), path, View(width=300))
    return path.read_bytes()


@pytest.mark.parametrize("suffix", PICTURES)
def test_the_users_style_neither_applies_nor_changes(tmp_path, suffix):
    usual = drawn(tmp_path / f"a.{suffix}")
    own = {"text.usetex": True, "savefig.bbox": "tight", "path.simplify_threshold": 1}
    with matplotlib.style.context(["dark_background", "ggplot", own]):
        assert drawn(tmp_path / f"a.{suffix}") == usual
        assert matplotlib.rcParams["text.usetex"]


def test_threads_draw_alike_and_never_show_another_thread_their_settings(tmp_path):
    def settings():
        return [matplotlib.rcParams[key] for key in ("font.size", "pdf.fonttype", "svg.hashsalt")]

    paths = [tmp_path / f"{name}.{suffix}" for name in "ab" for suffix in ("png", "svg", "gif")]
    alone, before = [drawn(path) for path in paths[:3]], settings()
    with ThreadPoolExecutor(len(paths)) as pool:
        jobs = [pool.submit(drawn, path) for path in paths]
        while wait(jobs, timeout=0.01).not_done:
            assert settings() == before
    assert [job.result() for job in jobs] == alone * 2
    assert settings() == before
    assert type(matplotlib.rcParams) is matplotlib.RcParams


def test_the_usual_sizes_and_pace(tmp_path):
    run = result(lagrangian=growing(40))
    write_figure(run, tmp_path / "a.png")
    write_gif(run, tmp_path / "a.gif")
    with Image.open(tmp_path / "a.png") as figure, Image.open(tmp_path / "a.gif") as gif:
        assert (figure.width, gif.size) == (1800, (880, 540))
        assert figure.width / figure.info["dpi"][0] == pytest.approx(7.2, abs=0.01)
        gif.seek(1)
        assert round(1000 / gif.info["duration"]) == 17
    with pytest.raises(InputError, match="room for 24"):
        write_figure(run, tmp_path / "a.png", View(times=tuple(range(25))))


def test_a_time_outside_the_run_is_refused(tmp_path):
    with pytest.raises(InputError, match="spans 0 to 4"):
        write_figure(result(), tmp_path / "a.png", View(times=(5.0,)))
