import zipfile

import numpy as np
import pytest
import roifile
from roifile import ROI_OPTIONS, ROI_TYPE, ImagejRoi
from support.outlines import signed_area

import wf
from wf.readers import Reading, read_objects

TRIANGLE = [[10, 10], [40, 10], [10, 30]]
BOX = {"left": 10, "top": 20, "right": 50, "bottom": 40}


def polygon(points, kind=ROI_TYPE.POLYGON, name="a", **fields):
    roi = ImagejRoi.frompoints(points, name=name, **fields)
    roi.roitype = kind
    return roi


def composite(*path):
    values = np.array(path, dtype=np.float32)
    return ImagejRoi(
        roitype=ROI_TYPE.RECT, shape_roi_size=len(values), multi_coordinates=values, **BOX
    )


@pytest.mark.parametrize(
    ("roi", "areas"),
    [
        (polygon(TRIANGLE), [300]),
        (polygon(TRIANGLE, ROI_TYPE.TRACED), [300]),
        (polygon(np.divide(TRIANGLE, 4), ROI_TYPE.FREEHAND), [18.75]),
        (ImagejRoi(roitype=ROI_TYPE.RECT, **BOX), [800]),
        (ImagejRoi(roitype=ROI_TYPE.RECT, rounded_rect_arc_size=10, **BOX), [700 + 25 * np.pi]),
        (ImagejRoi(roitype=ROI_TYPE.OVAL, **BOX), [200 * np.pi]),
        (
            ImagejRoi(
                roitype=ROI_TYPE.OVAL,
                version=228,
                options=ROI_OPTIONS.SUB_PIXEL_RESOLUTION,
                xd=1.5,
                widthd=2.5,
                heightd=4,
            ),
            [2.5 * np.pi],
        ),
        (composite(0, 0, 0, 1, 9, 0, 1, 0, 8, 4, 0, 1, 1, 1, 3, 1, 1, 1, 3, 4), [36, -2]),
        (composite(0, 0, 0, 2, 15, 40, 30, 0, 4), [400]),
    ],
)
def test_each_kind_with_an_area(tmp_path, roi, areas):
    roi.tofile(tmp_path / "a.roi")
    (found,) = wf.read(tmp_path / "a.roi")
    assert found.name == "a"
    assert list(map(signed_area, found.curves)) == pytest.approx(areas, rel=5e-4)


def test_a_set_keeps_its_names_and_coordinates_and_warns_of_the_rest(tmp_path):
    inner = polygon([[12, 12], [16, 12], [12, 16]], name="nucleus", z=2)
    line = polygon(TRIANGLE, ROI_TYPE.POLYLINE, name="scale")
    roifile.roiwrite(tmp_path / "a.zip", [polygon(TRIANGLE, name="cell"), line, inner])
    with zipfile.ZipFile(tmp_path / "a.zip", "a") as archive:
        archive.writestr("__MACOSX/._cell.roi", "junk")
    with pytest.warns(UserWarning, match="scale: a line|2 slices") as caught:
        cell, nucleus = wf.read(tmp_path / "a.zip")
    assert len(caught) == 2
    assert (cell.name, cell.curves[0].tolist()) == ("cell", TRIANGLE)
    assert (signed_area(nucleus.curves[0]), nucleus.properties) == (8, {"z_position": 3})


def test_another_zip_is_refused(tmp_path):
    with zipfile.ZipFile(tmp_path / "a.zip", "w") as archive:
        archive.writestr("a.csv", "0,0")
    with pytest.raises(wf.InputError, match=r"no \.roi file; unpack it"):
        wf.read(tmp_path / "a.zip")


@pytest.mark.parametrize(
    ("planes", "slices"),  # position, c, z and t
    [
        ([(3, 0, 0, 0), (3, 0, 0, 0)], [0, 0]),
        ([(5, 0, 0, 0), (2, 0, 0, 0), (0, 0, 0, 0)], [5, 2, 0]),
        ([(0, 0, 3, 0), (0, 0, 0, 0)], [3, 0]),
        ([(0, 1, 2, 9), (0, 1, 2, 4), (0, 0, 0, 0)], [9, 4, 0]),
        ([(0, 1, 1, 2), (0, 1, 5, 1), (0, 2, 1, 1), (0, 1, 5, 1), (0, 0, 0, 0)], [3, 2, 1, 2, 0]),
    ],
)
def test_the_planes_of_a_stack_are_numbered(tmp_path, planes, slices):
    rois = [polygon(TRIANGLE, name=str(number)) for number in range(len(planes))]
    for roi, plane in zip(rois, planes, strict=True):
        roi.position, roi.c_position, roi.z_position, roi.t_position = plane
    roifile.roiwrite(tmp_path / "a.zip", rois)
    reading = Reading(slices=True)
    assert [each.slice for each in read_objects(tmp_path / "a.zip", reading)] == slices
    assert not reading.warnings


def test_another_programs_backslashes_are_plain_text(tmp_path):
    roi = polygon(TRIANGLE)
    roi.props = "path: C:\\temp\\u0041\n"
    roi.tofile(tmp_path / "a.roi")
    assert wf.read(tmp_path / "a.roi")[0].properties == {"path": r"C:\temp\u0041"}
