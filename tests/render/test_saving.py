"""`Result.save`, and a result in a notebook."""

import io

import pytest
from PIL import Image

import wf


@pytest.fixture(scope="module")
def result():
    return wf.evolve([[0, 0], [1, 0], [1, 1], [0, 1]], 1e-3, nodes=40, frames=3)


def test_the_suffix_chooses_the_picture(result, tmp_path):
    result.save(tmp_path / "new" / "flow.GIF")
    with Image.open(tmp_path / "new" / "flow.GIF") as animation:
        assert animation.n_frames == 4
    result.save(str(tmp_path / "figure.pdf"))
    assert (tmp_path / "figure.pdf").read_bytes().startswith(b"%PDF")
    with pytest.raises(wf.InputError, match=r"\.gif"):
        result.save(tmp_path / "flow.mp4")


def test_a_notebook_gets_the_figure(result):
    image = Image.open(io.BytesIO(result._repr_png_()))
    assert (image.format, image.width) == ("PNG", 900)
