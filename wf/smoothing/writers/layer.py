"""Smooth objects as a Shapefile, a GeoPackage or a FlatGeobuf, through pyogrio."""

import json
import shutil
import tempfile
import warnings
from contextlib import suppress
from datetime import datetime
from pathlib import Path
from typing import Any

import numpy as np
import shapely
import shapely.geometry
from numpy.typing import NDArray

from wf.errors import InputError, OutputError
from wf.readers.geojson import name_of
from wf.readers.layer import SHAPEFILE_PARTS
from wf.readers.libraries import geo_library
from wf.readers.objects import LEFT_OUT, Object, listed
from wf.smoothing.writers.contents import Contents
from wf.smoothing.writers.features import Json, in_order, properties_of
from wf.store.atomic import atomic_file, writing_to

DRIVERS = {"shp": "ESRI Shapefile", "gpkg": "GPKG", "fgb": "FlatGeobuf"}
# Beside a Shapefile. Those that an earlier one had would not fit the new one.
_PARTS = (*SHAPEFILE_PARTS, ".qix", ".sbn", ".sbx")
_QUARTER_HOUR, _UTC, _NO_ZONE = 900, 100, 0  # GDAL counts a time zone in quarter hours from 100


def require_library(kind: str) -> Any:
    return geo_library("pyogrio", f"a .{kind} file")


def files_of(path: Path) -> list[Path]:
    """The file, and those that are written with it."""
    parts = _PARTS if path.suffix.lower() == ".shp" else ()
    return [path, *map(path.with_suffix, parts)]


def require_one_kind(objects: list[Object]) -> None:
    """For a Shapefile."""
    lines = [len(each.open | each.loops) for each in objects]
    if 0 < sum(lines) < sum(len(each.curves) for each in objects):
        raise InputError("a Shapefile cannot hold both polygons and lines; write .gpkg")


def write(path: Path, kind: str, contents: Contents) -> None:
    rows, geometries, ids = _features(contents, kind)
    columns = _column_names(rows, contents)
    types = contents.container.fields
    fields = {new: _field([row.get(old) for row in rows], types.get(old)) for old, new in columns}
    options = {}
    if kind == "fgb":
        options["SPATIAL_INDEX"] = "NO"  # which would sort the features
    if kind == "gpkg":
        options = {"FID": _unused("fid", fields), "GEOMETRY_NAME": _unused("geom", fields)}
        if None not in ids:
            fields[options["FID"]] = _field(ids, "int64")
    # GDAL writes by name and in several files, so they are made elsewhere and then put in place.
    with writing_to(path), tempfile.TemporaryDirectory() as folder:
        made = Path(folder, f"layer.{kind}")
        name = contents.container.layer if kind == "gpkg" else ""
        _by_gdal(made, path, name or path.stem, geometries, fields, options, contents)
        for source, target in zip(files_of(made)[::-1], files_of(path)[::-1], strict=True):
            if source.exists():
                _copy(source, target)
            else:
                target.unlink(missing_ok=True)


def _features(contents: Contents, kind: str) -> tuple[list[Json], list[Any], list[int | None]]:
    """Each feature's attributes and geometry, and the number that it had in a GeoPackage."""
    from_layer = bool(contents.container.layer)
    rows, geometries, ids, left_out = [], [], [], []
    for number, (given, found) in enumerate(in_order(contents), 1):
        if given:
            row = dict(properties_of(given))
            identity = given.members.get("id")
            geometry = _as_shapely(found)
        else:
            properties = found.get("properties")
            row = dict(properties) if isinstance(properties, dict) else {}
            identity = found.get("id")
            geometry = _as_shapely(found.get("geometry"))
        if identity is not None and not from_layer:
            row[_unused("id", row)] = identity
        if given and _needs_name(given, row):
            row = {_unused("name", row): given.name} | row
        if kind == "shp" and geometry is not None:
            has_points = 0 in shapely.get_dimensions(shapely.get_parts(geometry))
            if has_points:
                left_out.append(given.name if given else str(number))
            if has_points or geometry.geom_type == "GeometryCollection":
                geometry = _without_points(geometry)
        rows.append(row)
        geometries.append(geometry)
        ids.append(identity if from_layer else None)
    if left_out:
        contents.warn(f"{LEFT_OUT}the points of features {listed(left_out)}; a .gpkg holds them")
    return rows, geometries, ids


def _needs_name(given: Object, row: Json) -> bool:
    """A feature that had no name keeps its attributes as they were."""
    if given.feature and given.feature.kind and given.feature.member == "geometry":
        return False
    return name_of({}, row) != given.name


def _as_shapely(geometry: Any) -> Any:
    """None if it is too damaged, for which it has been named."""
    with suppress(Exception):
        return shapely.geometry.shape(_in_three_dimensions(geometry))
    return None


def _in_three_dimensions(item: Any) -> Any:
    """At most: Shapely takes no measure."""
    if isinstance(item, dict):
        return {key: _in_three_dimensions(value) for key, value in item.items()}
    if isinstance(item, np.ndarray):
        return item[:, :3]
    return [_in_three_dimensions(each) for each in item] if isinstance(item, list) else item


def _without_points(geometry: Any) -> Any:
    """Beside its points, an object for a Shapefile has one member: its polygons, or its lines."""
    rest = [part for part in shapely.get_parts(geometry) if shapely.get_dimensions(part)]
    return rest[0] if rest else None


def _unused(name: str, taken: dict[str, Any]) -> str:
    """These formats do not tell upper case from lower."""
    lowered = {key.lower() for key in taken}
    while name.lower() in lowered:
        name += "_"
    return name


def _column_names(rows: list[Json], contents: Contents) -> list[tuple[str, str]]:
    """Each attribute's name, and its column's."""
    names: dict[str, str] = {}
    for name in dict.fromkeys(key for row in rows for key in row):
        column = _unused(name or "_", names)
        names[column] = name
        if column != name:
            contents.warn(f"the attribute {name!r} is written as {column!r}")
    return [(name, column) for column, name in names.items()]


def _field(values: list[Any], declared: str | None) -> tuple[NDArray, NDArray, NDArray | None]:
    """A column's values, which of them are null, and for times their zones."""
    nulls = np.array([value is None for value in values])
    known = [value for value in values if value is not None]
    kind = _type_of(known, declared)
    if kind == "object":
        return np.array([_as_text(value) for value in values], dtype=object), nulls, None
    column = np.zeros(len(values), dtype=kind)
    if kind != "datetime64[ms]":
        column[~nulls] = known
        return column, nulls, None
    times = [datetime.fromisoformat(value) for value in known]
    column[~nulls] = [time.replace(tzinfo=None) for time in times]
    zones = np.full(len(values), _NO_ZONE)
    zones[~nulls] = [_zone(time) for time in times]
    return column, nulls, zones


def _type_of(values: list[Any], declared: str | None) -> str:
    """The type that the input gave the column, or else the narrowest that holds all exactly."""
    if declared and declared.startswith(("bool", "int", "float", "datetime")):
        return declared
    kinds = set(map(type, values))
    largest = max((abs(value) for value in values if type(value) is int), default=0)
    if kinds == {bool}:
        return "bool"
    if kinds == {int} and largest < 2**63:
        return "int64"
    if kinds and kinds <= {int, float} and largest <= 2**53:
        return "float64"
    return "object"


def _zone(time: datetime) -> int:
    offset = time.utcoffset()
    return _NO_ZONE if offset is None else _UTC + round(offset.total_seconds() / _QUARTER_HOUR)


def _as_text(value: Any) -> str | None:
    """A list, an object, or a number among texts is written as JSON, and bytes in hexadecimal."""
    if value is None:
        return None
    if isinstance(value, bytes):
        return value.hex()
    if isinstance(value, dict | list | int | float):
        value = json.dumps(value, ensure_ascii=False)
    return str(value).replace("\0", "\\u0000").encode(errors="backslashreplace").decode()


def _geometry_type(geometries: list[Any], is_shapefile: bool) -> str:
    known = [geometry for geometry in geometries if geometry is not None]
    kinds = {geometry.geom_type for geometry in known}
    if is_shapefile:  # which has one type for a polygon and for several
        kinds = {kind.removeprefix("Multi") for kind in kinds}
    if len(kinds) > 1:
        return "Unknown"
    return f"{kinds.pop()} Z" if shapely.has_z(known).any() else kinds.pop()


def _by_gdal(
    made: Path,
    path: Path,
    layer: str,
    geometries: list[Any],
    fields: dict[str, Any],
    options: dict[str, str],
    contents: Contents,
) -> None:
    """What GDAL changes to fit the format, such as a long name, it warns of."""
    kind = made.suffix[1:]
    pyogrio = require_library(kind)
    with warnings.catch_warnings(record=True, action="always") as caught:
        try:
            pyogrio.raw.write(
                str(made),
                shapely.to_wkb(np.array(geometries, dtype=object)),
                [values for values, _, _ in fields.values()],
                list(fields),
                field_mask=[nulls for _, nulls, _ in fields.values()],
                layer=None if kind == "shp" else layer,
                driver=DRIVERS[kind],
                geometry_type=_geometry_type(geometries, kind == "shp"),
                crs=contents.crs,
                encoding="UTF-8",
                promote_to_multi=False,
                layer_options=options,
                gdal_tz_offsets={name: z for name, (_, _, z) in fields.items() if z is not None},
            )
        except RuntimeError as error:  # the base of pyogrio's own
            raise OutputError(f"cannot write {path}: {error}; write .geojson") from None
    messages = dict.fromkeys(str(each.message) for each in caught)
    if changes := [message for message in messages if "'crs' was not provided" not in message]:
        contents.warn(f"to fit {path.name}: {listed(changes, '; ')}")


def _copy(source: Path, target: Path) -> None:
    with source.open("rb") as file, atomic_file(target) as copy:
        shutil.copyfileobj(file, copy)
