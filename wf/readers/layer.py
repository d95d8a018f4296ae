"""A layer of a Shapefile, a GeoPackage or a FlatGeobuf, through pyogrio: a feature an object."""

import json
import shutil
import tempfile
import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np
import shapely
from numpy.typing import NDArray

from wf.errors import InputError
from wf.readers.cleaning import require_point_count
from wf.readers.geojson import objects_of
from wf.readers.libraries import damage_reported, geo_library
from wf.readers.objects import Axes, Object, Reading, listed

# How each starts. GDAL goes by the content, and some of what it reads can point to other files.
_MARKS = {".shp": b"\0\0\x27\x0a", ".gpkg": b"SQLite format 3\0", ".fgb": b"fgb"}
SHAPEFILE_PARTS = (".shx", ".dbf", ".prj", ".cpg")
_LARGEST_EXACT = 2**53  # of the whole numbers that a float holds


def read(path: Path, reading: Reading) -> list[Object]:
    suffix = path.suffix.lower()
    pyogrio = geo_library("pyogrio", f"{path}: a {suffix} file")
    try:
        with path.open("rb") as file:
            if not file.read(16).startswith(_MARKS[suffix]):
                raise InputError(f"it does not start as a {suffix} file does; save it again")
        with (
            _plainly_named(path) as source,
            damage_reported("pyogrio", "it"),
            warnings.catch_warnings(record=True, action="always") as caught,
        ):
            layer = _layer(pyogrio.list_layers(source), reading)
            features, crs = _features(pyogrio, source, layer, reading)
        reading.left_out(["its measures, M" for each in caught if "Measured" in str(each.message)])
        if suffix == ".shp":
            _check_shapefile(path, features, reading)
        reading.container.layer = layer
        objects = objects_of(features, reading)
    except InputError as error:
        raise InputError(f"{path}: {error}") from None
    return [replace(each, axes=Axes(crs=crs)) for each in objects]


def companions(path: Path) -> list[Path]:
    """The other files of a Shapefile that are there."""
    found = []
    for part in SHAPEFILE_PARTS if path.suffix.lower() == ".shp" else ():
        spellings = (path.with_suffix(part), path.with_suffix(part.upper()))
        found += [spelling for spelling in spellings if spelling.is_file()][:1]
    return found


@contextmanager
def _plainly_named(path: Path) -> Iterator[str]:
    """A path that pyogrio takes as it is: not as a URL, nor, with a !, as one into an archive."""
    if "!" not in (source := str(path.absolute())):
        yield source
        return
    with tempfile.TemporaryDirectory() as folder:
        for part in (path, *companions(path)):
            shutil.copyfile(part, Path(folder, f"layer{part.suffix.lower()}"))
        yield str(Path(folder, f"layer{path.suffix.lower()}"))


def _layer(layers: NDArray, reading: Reading) -> str:
    """The one that was asked for; or else the first of those that can have outlines."""
    names = [name for name, _ in layers]
    if reading.layer is not None:
        if reading.layer not in names:
            raise InputError(f"it has no layer {reading.layer!r}, but {listed(names, most=10)}")
        return reading.layer
    spatial = [name for name, kind in layers if kind]
    outlined = [name for name, kind in layers if kind and "Point" not in kind]
    if not spatial:
        raise InputError("none of its layers has geometries")
    first = (outlined or spatial)[0]
    if others := [name for name in names if name != first]:
        reading.left_out([f"its other layers ({listed(others)}); `layer` chooses one"])
    return first


def _features(
    pyogrio: Any, source: str, layer: str, reading: Reading
) -> tuple[list[dict[str, Any]], str | None]:
    """As GeoJSON has them, and their CRS."""
    meta, ids, binary, columns = pyogrio.raw.read(
        source, layer=layer, return_fids=True, datetime_as_string=True
    )
    if binary is None:
        raise InputError(f"its layer {layer} has no geometries")
    geometries = shapely.from_wkb(binary, on_invalid="fix")
    require_point_count(int(shapely.get_num_coordinates(geometries).sum()), "its features")
    reading.container.fields = dict(zip(meta["fields"], map(str, meta["dtypes"]), strict=True))
    table = {}
    for (name, kind), column in zip(reading.container.fields.items(), columns, strict=True):
        table[name] = _values(column, kind)
        if (
            kind == "int64"
            and column.dtype.kind == "f"
            and (np.abs(column) >= _LARGEST_EXACT).any()
        ):
            table[name] = _exact_integers(pyogrio, source, layer, name, ids)
    features = []
    for row, geometry in enumerate(geometries):
        if geometry is None and binary[row] is not None:
            raise InputError(f"the geometry of feature {row + 1} cannot be read; save it again")
        feature = {
            "type": "Feature",
            "properties": {name: values[row] for name, values in table.items()},
            "geometry": None if geometry is None else json.loads(shapely.to_geojson(geometry)),
        }
        if source.lower().endswith(".gpkg"):  # the other formats only count their rows
            feature["id"] = int(ids[row])
        features.append(feature)
    return features, meta["crs"]


def _values(column: NDArray, kind: str) -> list[Any]:
    """In Python's types. pyogrio gives integers and booleans as floats if one is null."""
    if kind.startswith("datetime"):  # which an older pyogrio spells as 2020/01/02 03:04:05
        return [text and text.replace("/", "-").replace(" ", "T") for text in column.tolist()]
    if column.dtype.kind != "f":
        return [each.tolist() if isinstance(each, np.ndarray) else each for each in column.tolist()]
    convert = {"i": int, "b": bool}.get(np.dtype(kind).kind, float)
    return [None if np.isnan(value) else convert(value) for value in column.tolist()]


def _exact_integers(
    pyogrio: Any, source: str, layer: str, name: str, ids: NDArray
) -> list[int | None]:
    """A column again, without its nulls, so that no float rounds it."""
    quoted = name.replace('"', '""')
    _, known, _, (column,) = pyogrio.raw.read(
        source,
        layer=layer,
        columns=[name],
        where=f'"{quoted}" IS NOT NULL',
        read_geometry=False,
        return_fids=True,
    )
    values = dict(zip(known.tolist(), column.tolist(), strict=True))
    return [values.get(each) for each in ids.tolist()]


def _check_shapefile(path: Path, features: list[dict[str, Any]], reading: Reading) -> None:
    """Without a .cpg, GDAL reads its text as Latin-1. Bytes that make sense as UTF-8 are that."""
    parts = {part.suffix.lower() for part in companions(path)}
    if ".dbf" not in parts:
        reading.warn("its .dbf file is missing, so it has no attributes")
    if ".cpg" in parts:
        return
    texts = [*reading.container.fields]
    texts += [v for each in features for v in each["properties"].values() if isinstance(v, str)]
    if not (foreign := {text for text in texts if not text.isascii()}):
        return
    try:
        mended = {text: text.encode("latin-1").decode() for text in foreign}
    except UnicodeError:
        examples = listed([repr(text[:40]) for text in sorted(foreign)], most=3)
        reading.warn(
            f"it has no .cpg file, so its encoding was guessed, which gives {examples}; if that is "
            f"wrong, write the encoding's name in {path.with_suffix('.cpg').name}"
        )
        return
    fields = reading.container.fields
    reading.container.fields = {mended.get(name, name): kind for name, kind in fields.items()}
    for each in features:
        pairs = each["properties"].items()
        each["properties"] = {
            mended.get(key, key): mended.get(value, value) for key, value in pairs
        }
