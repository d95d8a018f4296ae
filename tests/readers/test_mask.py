import numpy as np
import pytest
from PIL import Image
from support.outlines import read_file, signed_area
from support.references import real_outline

from wf.errors import InputError
from wf.geometry.distance import separation
from wf.readers import read_curves
from wf.readers.image import raster

ROWS, COLUMNS = np.indices((48, 64))
CENTER, RADIUS = (20.3, 47 - 17.6), 12.0  # in the upper left, as it looks
COVER = np.clip(RADIUS + 0.5 - np.hypot(COLUMNS - 20.3, ROWS - 17.6), 0, 1)
INSIDE = COVER > 0.5


def painted(shape, ground, dtype=np.uint8):
    blend = np.multiply.outer(COVER, shape) + np.multiply.outer(1 - COVER, ground)
    return Image.fromarray(blend.round().astype(dtype))


def palette(colours, **info):
    picture = Image.fromarray(INSIDE.astype(np.uint8))
    picture.putpalette(colours)
    picture.info.update(info)
    return picture


def with_clear_corner():
    picture = painted((0, 0, 0, 255), (255, 255, 255, 255))
    picture.putpixel((0, 0), (0, 0, 0, 0))
    return picture


def read(path, picture, invert=None, **saving):
    (Image.fromarray(picture) if isinstance(picture, np.ndarray) else picture).save(path, **saving)
    return read_curves(path, invert=invert)


def error_from_disc(curves):
    (curve,) = curves
    return np.abs(np.hypot(*(curve - CENTER).T) - RADIUS).max()


@pytest.mark.parametrize(
    ("name", "picture"),
    [
        ("light.png", painted(255, 0)),
        ("dark.png", painted(0, 255)),
        ("faint.tif", painted(140, 100)),
        ("16-bit.png", painted(4000, 300, np.uint16)),
        ("16-bit.tiff", painted(300, 60000, np.uint16)),
        ("float.tif", Image.fromarray(COVER.astype(np.float32))),
        ("yellow on white.png", painted((255, 255, 0), (255, 255, 255))),
        ("red on as dark a green.png", painted((255, 0, 0), (0, 130, 0))),
        ("black on clear.png", painted((0, 0, 0, 255), (0, 0, 0, 0))),
        ("white on clear.png", painted((255, 255), (0, 0))),
        ("translucent.png", painted((200, 0, 0, 90), (200, 0, 0, 0))),
        ("clear corner.png", with_clear_corner()),
    ],
)
def test_an_antialiased_edge_is_found_to_a_tenth_of_a_pixel(tmp_path, name, picture):
    assert error_from_disc(read(tmp_path / name, picture)) < 0.1


@pytest.mark.parametrize(
    ("name", "picture"),
    [
        ("1-bit.png", INSIDE),
        ("1-bit.tif", ~INSIDE),
        ("zeros and ones.png", INSIDE.astype(np.uint8)),
        ("palette.png", palette([255, 255, 255, 0, 0, 200])),
        ("clear palette.png", palette([0, 0, 0, 0, 0, 0], transparency=0)),
        ("palette.gif", palette([0, 0, 0, 0, 200, 0])),
        ("grey.jpg", painted(0, 255)),
        ("colour.JPEG", painted((20, 40, 200), (255, 255, 255))),
        ("print.jpg", painted(0, 255).convert("CMYK")),
        ("old.bmp", INSIDE),
    ],
)
def test_a_hard_or_lossy_edge_is_found_to_half_a_pixel(tmp_path, name, picture):
    assert error_from_disc(read(tmp_path / name, picture)) < 0.5


@pytest.mark.parametrize("name", ["turned.jpg", "turned.tif", "turned.png"])
def test_an_orientation_tag_is_followed(tmp_path, name):
    exif = Image.Exif()
    exif[0x0112] = 6
    turned = painted(0, 255).transpose(Image.Transpose.ROTATE_90)
    assert error_from_disc(read(tmp_path / name, turned, exif=exif)) < 0.5


def test_invert_says_that_the_shape_is_dark(tmp_path):
    assert error_from_disc(read(tmp_path / "a.png", painted(0, 255), invert=True)) < 0.1
    frame, hole = read(tmp_path / "a.png", painted(0, 255), invert=False)
    assert error_from_disc([hole]) < 0.1
    assert signed_area(frame) == 64 * 48 - 0.5


def test_a_shape_on_the_border_is_closed_along_the_images_edge(tmp_path):
    (curve,) = read(tmp_path / "a.png", (ROWS < 10) & (COLUMNS < 20))
    assert [curve.min(axis=0).tolist(), curve.max(axis=0).tolist()] == [[-0.5, 37.5], [19.5, 47.5]]


def test_holes_and_islands(tmp_path):
    distance = np.hypot(COLUMNS - 30, ROWS - 24)
    curves = read(tmp_path / "a.png", (distance < 5) | (np.abs(distance - 15) < 5))
    expected = np.pi * np.array([-100, 25, 400])
    assert sorted(map(signed_area, curves)) == pytest.approx(expected, rel=0.13)


@pytest.mark.parametrize(
    ("pixels", "message"),
    [
        (COLUMNS < 30, "border is 48% light.*invert = true"),
        (np.hypot((COLUMNS - 31.5) / 64, (ROWS - 23.5) / 48) < 0.65, "either tone"),
        (COLUMNS < 0, "all one tone"),
        ((255 - 6 * np.hypot(COLUMNS - 32, ROWS - 24)).astype("u1"), "no mask"),
        (np.where(INSIDE, 1, np.nan).astype("f4"), "NaN"),
    ],
)
def test_a_doubtful_image_is_refused(tmp_path, pixels, message):
    with pytest.raises(InputError, match=f"a.tif: .*{message}"):
        read(tmp_path / "a.tif", pixels)


def test_a_stack_is_refused(tmp_path):
    with pytest.raises(InputError, match="stack"):
        read(tmp_path / "a.tif", painted(0, 255), save_all=True, append_images=[painted(255, 0)])


def test_a_cut_file_is_refused_and_a_large_one_before_it_is_decoded(tmp_path, monkeypatch):
    painted(0, 255).save(tmp_path / "a.png")
    whole = (tmp_path / "a.png").read_bytes()
    with pytest.raises(InputError, match="no image"):
        read_file(tmp_path / "a.png", whole[:5])
    with pytest.raises(InputError, match="damaged"):
        read_file(tmp_path / "a.png", whole[:100])
    monkeypatch.setattr(raster, "MAX_IMAGE_PIXELS", 48 * 64 - 1)
    with pytest.raises(InputError, match="pixels; crop it"):
        read_curves(tmp_path / "a.png")


def test_the_horse_is_within_a_pixel_of_its_published_contour():
    outer = max(read_curves(real_outline("horse.png")), key=signed_area)
    assert separation([outer], read_curves(real_outline("horse.csv"))).hausdorff < 1
