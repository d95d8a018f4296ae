"""Where a GeoTIFF's pixels lie, from the tags and keys of OGC's GeoTIFF standard (19-008r4)."""

from typing import Any, NamedTuple

from wf.readers.objects import Affine, Reading

_PIXEL_SCALE, _TIE_POINTS, _TRANSFORMATION, _KEYS = 33550, 33922, 34264, 34735
GEO_TAGS = (_PIXEL_SCALE, _TIE_POINTS, _TRANSFORMATION, _KEYS, 34736, 34737)
_ORIENTATION = 274
_USER_DEFINED = 32767  # in the place of a code of EPSG's
_GEOGRAPHIC, _PIXEL_IS_POINT = 2, 2  # a model type, and a raster type

# PROJ's names for the methods and parameters of a projection that has no code.
_METHODS = {
    1: "tmerc",
    7: "merc",
    8: "lcc",
    9: "lcc",
    10: "laea",
    11: "aea",
    12: "aeqd",
    14: "stere",
    16: "sterea",
    17: "eqc",
    24: "sinu",
}
_PARAMETERS = {
    "lat_1": ("StdParallel1", "NatOriginLat"),
    "lat_2": ("StdParallel2",),
    "lat_ts": ("StdParallel1",),
    "lat_0": ("NatOriginLat", "FalseOriginLat", "CenterLat"),
    "lon_0": ("NatOriginLong", "FalseOriginLong", "CenterLong"),
    "k_0": ("ScaleAtNatOrigin", "ScaleAtCenter"),
    "x_0": ("FalseEasting", "FalseOriginEasting"),
    "y_0": ("FalseNorthing", "FalseOriginNorthing"),
}
_METRE, _DEGREE = 9001, 9102
_DATUMS = {4326: "+datum=WGS84", 4269: "+datum=NAD83", 4267: "+datum=NAD27", 4258: "+ellps=GRS80"}
_ESRI = "ESRI PE String = "  # starts the WKT in a citation


class Georeference(NamedTuple):
    to_crs: Affine | None = None  # from the column and row of a pixel's centre
    crs: str | None = None


def georeference(page: Any, reading: Reading) -> Georeference:
    if not any(code in page.tags for code in (_TIE_POINTS, _TRANSFORMATION)):
        return Georeference()
    keys = page.geotiff_tags or {}
    corner = _from_raster_space(page)
    if not corner or corner.a * corner.e == corner.b * corner.d:
        corner = None
    if not corner or page.tags.valueof(_ORIENTATION, 1) != 1:
        if reading.lines:
            reading.warn("its georeferencing is not applied; warp it to a grid with north up")
        return Georeference()
    # Raster space counts from the first pixel's corner, unless a pixel stands for a point.
    shift = 0.0 if keys.get("GTRasterTypeGeoKey") == _PIXEL_IS_POINT else 0.5
    c = corner.c + shift * (corner.a + corner.b)
    f = corner.f + shift * (corner.d + corner.e)
    return Georeference(corner._replace(c=c, f=f), _crs(keys))


def _from_raster_space(page: Any) -> Affine | None:
    """None for control points, which no one map joins."""
    if (matrix := page.tags.valueof(_TRANSFORMATION)) is not None:
        return Affine(*(float(matrix[index]) for index in (0, 1, 3, 4, 5, 7)))
    if (size := page.tags.valueof(_PIXEL_SCALE)) is None:
        return None
    column, row, _, x, y = map(float, page.tags.valueof(_TIE_POINTS)[:5])
    width, height = map(float, size[:2])
    return Affine(width, 0.0, x - column * width, 0.0, -height, y + row * height)


def _crs(keys: dict[str, Any]) -> str | None:
    is_geographic = keys.get("GTModelTypeGeoKey") == _GEOGRAPHIC
    code = keys.get("GeographicTypeGeoKey" if is_geographic else "ProjectedCSTypeGeoKey", 0)
    if 0 < code < _USER_DEFINED:
        return f"EPSG:{int(code)}"
    for citation in ("PCSCitationGeoKey", "GTCitationGeoKey", "GeogCitationGeoKey"):
        if wkt := str(keys.get(citation, "")).partition(_ESRI)[2]:
            return wkt.strip("|")
    return _as_proj(keys, is_geographic)


def _as_proj(keys: dict[str, Any], is_geographic: bool) -> str | None:
    """A CRS that is given by its parameters, if these are in metres and degrees from Greenwich."""
    method = "longlat" if is_geographic else _METHODS.get(keys.get("ProjCoordTransGeoKey", 0))
    units = keys.get("ProjLinearUnitsGeoKey", _METRE), keys.get("GeogAngularUnitsGeoKey", _DEGREE)
    if not method or units != (_METRE, _DEGREE) or keys.get("GeogPrimeMeridianLongGeoKey"):
        return None
    if not (datum := _datum(keys)):
        return None
    terms = [f"+proj={method}", datum]
    for parameter, names in _PARAMETERS.items():
        values = [keys[key] for name in names if (key := f"Proj{name}GeoKey") in keys]
        if values:
            terms.append(f"+{parameter}={values[0]!r}")
    return " ".join([*terms, "+type=crs"])


def _datum(keys: dict[str, Any]) -> str | None:
    """None for one with a code that PROJ's strings cannot name; its ellipsoid alone would shift."""
    code = keys.get("GeographicTypeGeoKey", _USER_DEFINED)
    datum_code = keys.get("GeogGeodeticDatumGeoKey", _USER_DEFINED)
    if code == _USER_DEFINED and datum_code != _USER_DEFINED:
        code = datum_code - 2000  # EPSG numbers a datum 2000 above its degrees
    if code != _USER_DEFINED:
        return _DATUMS.get(code)
    if not (radius := keys.get("GeogSemiMajorAxisGeoKey")):
        return None
    inverse_flattening = keys.get("GeogInvFlatteningGeoKey")
    flattening = 1 / inverse_flattening if inverse_flattening else 0
    polar_radius = keys.get("GeogSemiMinorAxisGeoKey", radius * (1 - flattening))
    datum = f"+a={radius!r} +b={polar_radius!r}"
    if shift := keys.get("GeogTOWGS84GeoKey"):
        datum += f" +towgs84={','.join(map(repr, shift))}"
    return datum
