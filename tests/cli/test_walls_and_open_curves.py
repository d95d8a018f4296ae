"""Walls, blocked contact, open curves and forces, from the case file to the run folder."""

import csv
import shutil

import numpy as np
import pytest
from support.runs import results, small, wf_command, write_case

import wf
from wf.case import load_case

ARC, SQUARE = {"shape": "arc"}, {"shape": "square", "side": 5}
DISCS = [{"shape": "circle", "radius": 0.4, "center": [x, 0]} for x in (-0.5, 0.5)]
BEND, RING = [[0, 0], [1, 1], [2, 0]], [[0, 3], [1, 3], [0, 4]]
PAPER = {"lagrangian__scheme": "semi-implicit", "lagrangian__step": 1e-4}


@pytest.mark.parametrize(
    ("changes", "words"),
    [
        ({"flow__gap": -1}, "flow.gap must be a finite number, zero or more"),
        ({"curve": {"shape": "lemniscate"}, "flow__contact": "block"}, "crosses itself at (0, 0)"),
        ({"wall": {"shape": "square", "side": 3}}, "crosses the wall at ("),
        ({"wall": SQUARE, "flow__gap": 0.6}, "closer to the wall than flow.gap"),
        ({"wall": SQUARE, "lagrangian__scheme": "spectral"}, '"spectral" does not offer walls'),
        ({"wall": SQUARE, "method": "both"}, '"band" does not offer walls; use method = "lagr'),
        ({"flow__contact": "block", "lagrangian__scheme": "high-order"}, 'scheme = "adaptive"'),
        ({"flow__pressure": 1, **PAPER}, '"semi-implicit" does not offer flow.pressure'),
        ({"flow__pressure": 1, "flow__kind": "curve-diffusion"}, "flow.pressure does not apply"),
        ({"wall": [SQUARE, {"shape": "circle", "side": 1}]}, "unknown key wall.1.side"),
        ({"curve": ARC, **PAPER}, '"semi-implicit" does not offer open curves'),
        ({"curve": ARC, "method": "levelset"}, '"band" does not offer open curves'),
        ({"curve": ARC | {"length": 0.9}}, "length = 0.9 is shorter than the chord"),
        ({"curve": ARC | {"angles": [0, 0]}}, "angles is for clamped ends"),
        ({"curve": ARC | {"ends": ["clamped"] * 3}}, "one for each end"),
        ({"curve": ARC | {"closed": True}}, "an arc is always open"),
        ({"curve": ARC, "time__stop": "round"}, "cannot hold with an open curve"),
        ({"curve": ARC | {"ends": "clamped"}, "flow__kind": "curve-shortening"}, '"pinned"'),
        ({"curve__closed": False}, "this shape is always closed"),
        ({"curve": {"points": BEND, "ends": "clamped"}}, "add closed = false"),
        ({"curve": {"shape": "formula", "x": "u"}}, "or set closed = false"),
    ],
)
def test_bad_input_exits_2_with_its_cause(tmp_path, changes, words):
    done = wf_command("run", write_case(tmp_path / "a.toml", **changes), "-o", tmp_path / "run")
    assert (done.status, (tmp_path / "run").exists()) == (2, False)
    assert words in done.err


@pytest.mark.parametrize("length", [5 + 1e-9, 6, 50])
def test_an_arc_has_its_ends_and_its_length_and_bulges_left(length):
    ends = [[1, 2], [4, 6]]
    (outline,) = load_case(small(curve=ARC | {"endpoints": ends, "length": length})).outlines
    edges = np.hypot(*np.diff(outline.points, axis=0).T)
    assert outline.points[[0, -1]].tolist() == ends
    np.testing.assert_allclose(edges, length / len(edges), rtol=1e-7)
    assert ((outline.points[1:-1] - ends[0]) @ [-4, 3] > 0).all()


def test_angles_turn_with_the_curve_and_hold_only_clamped_ends():
    curve = ARC | {"ends": ["pinned", "clamped"], "angles": [10, 20], "rotate": 70}
    (outline,) = load_case(small(curve=curve)).outlines
    assert outline.angles == (None, pytest.approx(np.pi / 2))


def test_an_open_formula_runs_to_its_last_point():
    curve = {"shape": "formula", "x": "2*u", "y": "u*(1 - u)", "closed": False}
    for (points,) in wf.run(small(curve=curve)).curves:
        assert points[[0, -1]].tolist() == [[0, 0], [2, 0]]


def test_evolve_takes_one_value_for_all_curves_or_one_for_each():
    settings = {
        "nodes": 40,
        "frames": 1,
        "walls": [[[-9, -9], [9, -9], [0, 30]], SQUARE | {"side": 9}],
    }
    shared = wf.evolve([BEND, RING], 0.01, closed=[False, True], ends="clamped", **settings)
    own = wf.evolve(
        [BEND, RING], 0.01, closed=[False, True], ends=[["clamped"] * 2, None], **settings
    )
    assert shared.case == own.case
    assert [curve.get("ends") for curve in own.case["curve"]] == [["clamped"] * 2, None]
    assert own.closed == [[False, True]] * 2
    assert [len(wall.points) for wall in own.walls] == [3, 4]
    assert own.frames["area"][0] == pytest.approx(-1 + 0.5)  # the bend still runs clockwise
    with pytest.raises(wf.InputError, match="lists 1 values for 2 curves"):
        wf.evolve([BEND, RING], 0.01, closed=[False])


@pytest.mark.parametrize(
    ("changes", "radius"),
    [
        ({"flow__contact": "block"}, 0.5),
        ({"flow__contact": "block", "flow__gap": 0.1}, 0.45),
        ({"wall": {"shape": "square", "side": 1.9}}, 0.45),
        ({"wall": SQUARE}, 0.5),  # they cross each other first
    ],
)
def test_the_first_touch_is_located(changes, radius):
    case = small(curve=DISCS, lagrangian__nodes=200, time__stop="contact", **changes)
    result = wf.run(case)
    assert result.times[-1] == pytest.approx((radius**4 - 0.4**4) / 2, rel=1e-3)
    assert result.events[0][:2] == ("contact", result.times[-1])
    assert result.events[-1].message.startswith("contact")


def test_a_curve_that_straightens_becomes_steady():
    result = wf.run(small(curve=ARC, time__end=1e3, time__stop="steady"))
    assert result.times[-1] < 1
    assert np.abs(result.curves[-1][0][:, 1]).max() < 1e-5


def test_open_curves_cross_where_they_meet_and_not_along_their_chords():
    hook = {"points": [[0.5, -0.2], [0.5, 0.2]], "closed": False}  # through the arc's chord
    result = wf.run(small(curve=[ARC, hook], time__end=1, time__stop="contact"))
    assert result.times[-1] > 1e-3
    assert result.events[0].message.startswith("curves 0 and 1 cross at (0.5")
    assert result.curves[-1][0][:, 1].max() == pytest.approx(0.2, abs=1e-3)


def test_a_folder_holds_its_walls_forces_and_open_curves_and_reruns_anywhere(tmp_path):
    (tmp_path / "floor.csv").write_text("-1,-0.1\n3,-0.1\n")
    long = np.column_stack([np.linspace(0, 2, 1200), np.sin(np.linspace(0, np.pi, 1200))])
    curves = [{"points": long.tolist(), "closed": False, "ends": "clamped"}, {"points": RING}]
    case = write_case(
        tmp_path / "a.toml", curve=curves, wall={"file": "floor.csv", "closed": False}
    )
    saved, in_memory = wf.run(case, folder := tmp_path / "run"), wf.run(case)
    np.testing.assert_equal(saved.forces, in_memory.forces)
    np.testing.assert_equal(saved.walls, in_memory.walls)
    assert saved.walls[0].points.tolist() == [[-1, -0.1], [3, -0.1]]
    assert list(saved.closed) == in_memory.closed == [[False, True]] * 5
    header, first, second = (folder / "lagrangian/forces.csv").read_text().splitlines()[:3]
    assert header == "frame,time,curve,tension,pressure,force_x,force_y"
    assert (first.endswith(","), second) == (False, "0,0.0,1,0.0,0.0,,")

    last = folder / "lagrangian/curves/0004.csv"
    assert last.read_text().startswith("curve,x,y,curvature,closed\n")
    again = wf.run(small(curve={"file": str(last)}))
    np.testing.assert_allclose(again.curves[0], saved.curves[-1], atol=1e-14)
    assert again.closed[0] == [False, True]
    assert wf_command("compare", folder, last, "--tolerance", "1e-12").status == 0

    (tmp_path / "floor.csv").unlink()
    moved = shutil.move(folder, tmp_path / "moved")
    assert wf_command("run", moved / "case.toml", "-o", tmp_path / "rerun").status == 0
    assert (
        results(tmp_path / "rerun")["lagrangian/forces.csv"]
        == results(moved)["lagrangian/forces.csv"]
    )
    changed = wf_command("run", moved, "--resume", "--set", "wall.rotate=1")
    assert (changed.status, "wall.0.rotate was 0.0" in changed.err) == (2, True)
    assert wf_command("run", moved, "--resume", "--set", "time.end=0.2").status == 0
    extended = wf.load(moved)
    assert extended.forces["time"].tolist() == np.repeat(extended.times, 2).tolist()


def test_a_plain_case_keeps_its_files_and_columns(tmp_path):
    wf.run(small(), tmp_path)
    assert not [*tmp_path.rglob("forces.csv"), *tmp_path.rglob("walls.csv")]
    assert (tmp_path / "lagrangian/curves/0000.csv").read_text().startswith("curve,x,y,curvature\n")


def test_a_sweep_of_the_ends_gives_eulers_two_loads(tmp_path):
    strip = {"curve": ARC | {"length": 1.001}, "flow__preserve": "length", "lagrangian__nodes": 200}
    case = write_case(tmp_path / "a.toml", time__stop="steady", **strip)
    sweep = "curve.ends=[pinned,clamped],clamped"
    done = wf_command(
        "run", case, "-o", tmp_path / "out", "--set", "curve.angles=0", "--sweep", sweep
    )
    assert done.status == 0, done.err
    loads = []
    for path in (tmp_path / "out").rglob("forces.csv"):
        *_, last = csv.DictReader(path.read_text().splitlines())
        loads.append(float(last["force_x"]))
    # The first root of tan x = x, squared; and 4π².
    assert sorted(loads) == pytest.approx([20.1907, 39.4784], rel=3e-3)


def test_a_comparison_leaves_out_the_chord(tmp_path):
    wf.run(small(curve={"points": BEND, "closed": False}), tmp_path / "run")
    for text, distance in [
        ("0,0\n1,1\n2,0\n1,0\n", 0.5**0.5),  # open, as the run is; (1, 0) is on the run's chord
        ("0,0\n1,1\n", 2**0.5),
        ("x,y,closed\n0,0,1\n1,1,1\n2,0,1\n", 0.5**0.5),
    ]:
        (tmp_path / "a.csv").write_text(text)
        done = wf_command("compare", tmp_path / "a.csv", tmp_path / "run", "--time", "0")
        assert float(done.out.partition("Largest:")[2].split()[0]) == pytest.approx(distance, 1e-3)
