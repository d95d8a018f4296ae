"""Smooth objects to files, a module a format."""

from collections.abc import Callable, Iterator
from pathlib import Path
from typing import BinaryIO

from wf.errors import InputError
from wf.geometry.arrays import Points
from wf.readers.objects import NUCLEUS, Container, Object, listed
from wf.smoothing.writers import geojson, image, layer, roi, svg, table
from wf.smoothing.writers.contents import Contents
from wf.store.atomic import atomic_file, make_folder

WRITERS: dict[str, Callable[[BinaryIO, Contents], None]] = {
    "csv": table.write,
    "geojson": geojson.write,
    "png": image.write_png,
    "svg": svg.write,
    "tif": image.write_tiff,
    "zip": roi.write,
}
IMAGES = ("png", "tif")
MAPS = ("geojson", *layer.DRIVERS)  # these hold features of any kind, and a CRS
# Properties and columns that only count, or that smoothing gives anew.
_NO_LOSS = ("order", "shapes", "curve", "closed", "slice", "curvature")


def write(path: Path, kind: str, contents: Contents) -> None:
    make_folder(path.parent)
    if kind in layer.DRIVERS:
        layer.write(path, kind, contents)
    else:
        with atomic_file(path) as file:
            WRITERS[kind](file, contents)
    if losses := list(_losses(kind, contents)):
        contents.warn(f"{path.name} cannot hold {listed(losses, '; ')}")


def require_fit(
    kind: str, objects: list[Object], curves: list[Points], container: Container
) -> None:
    """Refuse, before any work, what the format cannot hold at all."""
    if kind in IMAGES and not container.slices:
        raise InputError(f"it is no image, so it gives no .{kind}; write .geojson or .svg")
    stacked = len(container.slices) > 1 or len({each.slice for each in objects}) > 1
    if kind in ("png", "svg") and stacked:
        raise InputError(f"a .{kind} holds one slice, and it has several; write .tif, .zip or .csv")
    if kind == "png":
        image.require_png(container.slices[0].raster.storage)
    if kind == "shp":
        layer.require_one_kind(objects)
    if kind == "zip":
        roi.require_roi_range(curves)


def _losses(kind: str, contents: Contents) -> Iterator[str]:
    """What came in with the curves, and has no place in the format."""
    objects = [given for given, _ in contents.objects]
    axes = objects[0].axes
    is_drawing = axes.page is not None and not axes.pixels
    if kind == "csv" or (kind == "svg" and not is_drawing):
        names = dict.fromkeys(
            key
            for each in objects
            for key, value in each.properties.items()
            if key not in _NO_LOSS and value is not None and str(value) != each.name
        )
        if names:
            yield f"the properties {listed(list(names))}"
    kept = set(objects[0].properties).intersection(*(each.properties for each in objects))
    columns = [name for name in contents.container.columns if name.lower() not in _NO_LOSS]
    if columns := [name for name in columns if name not in kept]:
        yield f"the columns {listed(columns)}"
    widths = {rows.shape[1] for each in objects for rows in each.heights.values()}
    if widths and kind not in MAPS:
        yield "the heights"
    if max(widths, default=0) > 3 and kind in layer.DRIVERS:
        yield "the measures after the heights"
    if axes.crs and not axes.pixels and kind not in MAPS:
        yield "the CRS"
    if axes.to_crs and kind == "png":
        yield "the georeferencing"
    if kind == "png" and contents.container.slices[0].raster.missing is not None:
        yield "the mark of its no-data value"
    members = set(contents.container.members)
    for each in objects:
        if each.feature:
            members.update(each.feature.members, each.feature.geometry_members)
    members -= {"id", "bbox", "crs", "name", NUCLEUS}
    if members and kind != "geojson":
        yield f"the members {listed(sorted(members))}"
