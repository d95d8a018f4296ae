"""`wf eoc`, `wf compare` and `wf render`."""

import csv
import json
import shutil

import numpy as np
import pytest
from PIL import Image
from support.results import ring

import wf
from wf.cli.main import main


@pytest.fixture(scope="module")
def runs(tmp_path_factory):
    folder = tmp_path_factory.mktemp("runs")
    for name, method, radius, kind, end, frames in [
        ("both", "both", 1.0, "willmore", 0.5, 2),
        ("wider", "lagrangian", 1.1, "willmore", 1.0, 4),
        ("other-times", "lagrangian", 1.0, "willmore", 0.3, 1),
        ("gone", "lagrangian", 0.8, "curve-shortening", 0.5, 2),
    ]:
        case = {
            "method": method,
            "curve": {"shape": "circle", "radius": radius},
            "flow": {"kind": kind},
            "time": {"end": end, "frames": frames, "spacing": "linear"},
            "output": {"gif": False, "figure": False},
        } | ({"levelset": {"cells": 40}} if method == "both" else {})
        wf.run(case, folder / name)
    np.savetxt(folder / "ring.csv", ring(1.0, nodes=2000), delimiter=",")
    return folder


@pytest.fixture
def command(runs, tmp_path, monkeypatch, capsys):
    shutil.copytree(runs, tmp_path, dirs_exist_ok=True)
    monkeypatch.chdir(tmp_path)

    def command(line):
        try:
            status = main(line.split())
        except SystemExit as stop:
            status = stop.code
        return status, *capsys.readouterr()

    return command


def rows_of(command, line):
    return [each["rows"] for each in json.loads(command(f"{line} --json")[1])["comparisons"]]


def test_eoc_prints_its_norms_and_the_papers_figures(command):
    status, out, err = command("eoc --levels 10,20 -q")
    assert (status, err) == (0, "")
    for text in ("L2 = √(", "4.301e-02", "2.150e-01", "Least-squares order"):
        assert text in " ".join(out.split())


def test_eoc_writes_the_same_figures_as_json_and_csv(command, tmp_path):
    status, out, _ = command("eoc --method lagrangian --levels 10,20,30 --json -o report")
    (study,) = json.loads(out)["studies"]
    assert (status, study["method"], study["scheme"]) == (0, "lagrangian", "semi-implicit")
    assert list(study["rows"][0]) == ["n", "h", "l2", "linf", "eoc_l2", "eoc_linf"]
    assert study["rows"][0]["eoc_l2"] is None
    table = list(csv.DictReader((tmp_path / "report/eoc.csv").read_text().splitlines()))
    assert [float(row["l2"]) for row in table] == [row["l2"] for row in study["rows"]]
    assert [row["paper_l2"] for row in table] == ["0.04301", "0.01089", ""]
    assert (tmp_path / "report/eoc.png").read_bytes().startswith(b"\x89PNG")


def test_eoc_studies_each_method_of_a_case(command):
    _, out, _ = command("eoc both/case.toml --levels 20,40 --set flow.length_penalty=1 --json")
    studies = json.loads(out)["studies"]
    assert [study["scheme"] for study in studies] == ["adaptive", "band"]
    assert all(study["rows"][1]["eoc_l2"] > 1.8 for study in studies)


def test_compare_two_methods(command):
    (rows,) = rows_of(command, "compare both")
    assert [row["time"] for row in rows] == [0, 0.25, 0.5]
    worst = max(row["hausdorff"] for row in rows)
    assert 0 < worst < 1e-2
    assert command(f"compare both --tolerance {worst!r}")[0] == 0
    status, out, err = command(f"compare both --tolerance {0.99 * worst}")
    assert (status, "Hausdorff" in out, "above the tolerance" in err) == (1, True, True)


def test_compare_two_runs_at_their_common_times(command):
    (rows,) = rows_of(command, "compare both wider")
    exact = [(1.1**4 + 2 * t) ** 0.25 - (1 + 2 * t) ** 0.25 for t in (0, 0.25, 0.5)]
    assert [row["mean"] for row in rows] == pytest.approx(exact, abs=1e-4)
    assert "goes on to t = 1" in command("compare both wider")[2]
    assert "both/levelset against wider/lagrangian" in command("compare both/levelset wider")[1]


def test_compare_with_a_curve_file(command):
    for line in ("compare both ring.csv", "compare ring.csv both"):
        gaps = [row["hausdorff"] for (row,) in rows_of(command, line)]
        assert gaps == pytest.approx([2**0.25 - 1] * 2, abs=2e-3)
    assert command("compare both ring.csv --time 0 --method lagrangian --tolerance 1e-4")[0] == 0


def test_a_curve_that_has_vanished_misses_any_tolerance(command):
    status, out, _ = command("compare gone ring.csv --tolerance 0.9 --json")
    assert (status, json.loads(out)["passed"]) == (1, False)


def test_render_redraws_the_runs_pictures(command, tmp_path):
    status, out, _ = command("render both")
    assert (status, out.split()) == (0, ["both/flow.gif", "both/summary.png"])
    with Image.open(tmp_path / "both/flow.gif") as gif:
        assert gif.n_frames == 3


def test_render_chooses_the_format_by_the_name(command, tmp_path):
    options = "--field --nodes --zoom -1.5,0,-1e-1,1 --times 0,0.4 --size 320x240 --method levelset"
    status, _, err = command(f"render both -o new/a.svg -o new/frames {options}")
    assert (status, "the nearest, t = 0.5" in err) == (0, True)
    assert (tmp_path / "new/a.svg").read_text().rstrip().endswith("</svg>")
    with Image.open(tmp_path / "new/frames/0001.png") as frame:
        assert frame.size == (320, 240)


@pytest.mark.parametrize(
    ("line", "status", "words"),
    [
        ("compare both other-times --tolerance 1", 2, "no common time"),
        ("compare wider", 2, "nothing to be compared with"),
        ("compare both nowhere", 2, "no such run"),
        ("compare both --time 0.3", 2, "nearest is at 0.25"),
        ("compare both --tolerance nan", 2, "0 or more"),
        ("eoc --levels 20,10", 2, "rising"),
        ("eoc --levels 2,4", 2, "nodes"),
        ("eoc --set lagrangian.nodes=9", 2, "--levels"),
        ("eoc --set method=neither", 2, "method"),
        ("eoc --reference spectral", 2, "needs a case"),
        ("eoc -o ring.csv/report", 4, "cannot write"),
        ("render .", 2, "run"),
        ("render both -o a.mp4", 2, ".gif, .png"),
        ("render both --size 9", 2, "pixels"),
        ("render both --zoom 1,0,0,1", 2, "X0 < X1"),
        ("render both --zoom 1,1.0000000000000002,1,1.0000000000000002", 2, "window"),
        ("render both --times 7", 2, "outside the run"),
        ("render wider --field", 2, "level-set"),
        ("render wider --method levelset", 2, "no levelset"),
        ("render both -o ring.csv/a.gif", 4, "cannot write"),
    ],
)
def test_refusals(command, line, status, words):
    got, out, err = command(line)
    assert (got, out) == (status, "")
    assert words in err
