"""What a reader is asked for, and the objects that it returns."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from itertools import compress
from typing import TYPE_CHECKING, Any, NamedTuple, Self

import numpy as np
from numpy.typing import ArrayLike

from wf.geometry.arrays import Floats, Points
from wf.readers.cleaning import clean_curve

if TYPE_CHECKING:
    from wf.readers.image.raster import Slice

NUCLEUS = "nucleusGeometry"  # the member in which QuPath keeps a cell's second outline
STACK_MEMBER = "stack"  # true in a GeoJSON whose features lie on the planes that `slice` names
LEFT_OUT = "left out: "  # how the warning starts


class Affine(NamedTuple):
    """The map from (x, y) to (a·x + b·y + c, d·x + e·y + f)."""

    a: float = 1.0
    b: float = 0.0
    c: float = 0.0
    d: float = 0.0
    e: float = 1.0
    f: float = 0.0

    @property
    def matrix(self) -> Floats:
        return np.array([[self.a, self.b], [self.d, self.e]])

    def apply(self, points: Points) -> Points:
        """A point has one image wherever it stands in an array; a matrix product's may differ."""
        x, y = points.T
        return np.column_stack([self.a * x + self.b * y + self.c, self.d * x + self.e * y + self.f])

    def inverse(self) -> "Affine":
        (a, b), (d, e) = np.linalg.inv(self.matrix).tolist()
        return Affine(a, b, -a * self.c - b * self.f, d, e, -d * self.c - e * self.f)


class Axes(NamedTuple):
    """A file's own coordinates: its x is an object's x, and its y is `y_offset + y_scale·y`."""

    y_scale: float = 1.0
    y_offset: float = 0.0
    pixels: bool = False  # whether the unit is a pixel
    page: tuple[float, float, float, float] | None = None  # x, y, width and height, in the file's
    page_size: tuple[str, str] | None = None  # a drawing's width and height, as it spells them
    crs: str | None = None  # the reference system that the file names, as PROJ takes it
    to_crs: Affine | None = None  # from a GeoTIFF's pixels


class Feature(NamedTuple):
    """What a map's feature holds besides its curves and properties."""

    members: dict[str, Any]  # its `id`, `bbox` and foreign members
    kind: str  # the type of its geometry
    geometry_members: dict[str, Any]  # the geometry's own `bbox` and foreign members
    points: list[dict[str, Any]]  # the Points and MultiPoints that lie in a collection
    member: str = "geometry"  # where the geometry stands; a cell and its nucleus share `members`


@dataclass(frozen=True, eq=False, repr=False)
class Object:
    """A label, a feature, an ROI, a group of rows or a painted shape: a region with its holes.

    Attributes
    ----------
    name : str
        Its name or label in the file, or else its position there, from 1. A file that is all one
        region, such as a mask, gives the file's name.
    curves : list of ndarray
        Polygons of shape (n, 2). The closed ones enclose the region by the even-odd rule.
    closed : list of bool
        False for each curve that is open. Only `closed=False` or a `closed` column gives such.
    properties : dict
        What else the file says of it, such as a GeoJSON feature's properties.
    axes : Axes
        How the file's own coordinates relate to those of `curves`; see `to_file`.
    slice : int
        Its plane, from 1, in a file that has several, such as the ROIs of a stack. Otherwise 0.
    """

    name: str
    curves: list[Points]
    properties: dict[str, Any] = field(default_factory=dict)
    axes: Axes = field(default_factory=Axes)
    named: bool = True  # False if it stands for the whole file
    open: frozenset[int] = frozenset()  # the indices of the open curves
    # GeoJSON's `id` and `crs`, where given; or, with `Reading.paints`, the `paint` and the `sheet`.
    members: dict[str, Any] = field(default_factory=dict)
    slice: int = 0
    # These are filled for a caller that asks for `lines`, and so will write the file again.
    feature: Feature | None = None
    loops: frozenset[int] = frozenset()  # the closed curves that the file calls lines
    heights: dict[int, Floats] = field(default_factory=dict)  # by curve: rows of x, y and z

    @property
    def closed(self) -> list[bool]:
        return [index not in self.open for index in range(len(self.curves))]

    def only(self, indices: Sequence[int]) -> Self:
        """With these of its curves."""
        places = list(enumerate(indices))
        return replace(
            self,
            curves=[self.curves[index] for index in indices],
            open=frozenset(new for new, old in places if old in self.open),
            loops=frozenset(new for new, old in places if old in self.loops),
            heights={new: self.heights[old] for new, old in places if old in self.heights},
        )

    def to_file(self, points: Points) -> Points:
        """Points in the file's own coordinates, in which y counts down an image or a drawing."""
        return points * (1.0, self.axes.y_scale) + (0.0, self.axes.y_offset)

    @property
    def __geo_interface__(self) -> Mapping[str, Any]:
        """The region as a valid GeoJSON Polygon or MultiPolygon, in the curves' coordinates.

        Open curves are a LineString or a MultiLineString; beside a region, in a collection.
        """
        import shapely

        from wf.geometry.region import filled

        parts = []
        if rings := list(compress(self.curves, self.closed)):
            parts.append(shapely.orient_polygons(filled(rings)))
        if lines := [shapely.linestrings(self.curves[index]) for index in sorted(self.open)]:
            parts.append(shapely.multilinestrings(lines) if len(lines) > 1 else lines[0])
        return (shapely.GeometryCollection(parts) if len(parts) > 1 else parts[0]).__geo_interface__

    def __repr__(self) -> str:
        return f"<Object {self.name!r}: {counted(len(self.curves), 'curve')}>"


class Unread(NamedTuple):
    """A GeoJSON feature that gives no curve, for a caller that has to pass it on."""

    place: int  # the number of objects before it
    name: str
    feature: dict[str, Any]
    fault: str  # empty if there is nothing wrong with it, as with a point


@dataclass
class Container:
    """What a file holds around its objects, for a caller that writes one like it."""

    members: dict[str, Any] = field(default_factory=dict)  # a FeatureCollection's other members
    layer: str = ""  # a GeoPackage's
    fields: dict[str, str] = field(default_factory=dict)  # the NumPy type of each attribute
    columns: list[str] = field(default_factory=list)  # a table's, other than x, y and the curve's
    slices: list["Slice"] = field(default_factory=list)  # an image's pixels


@dataclass(frozen=True)
class Reading:
    """The keys of a [[curve]] table that say how its file is read, and the warnings that result."""

    select: Sequence[str] | None = None
    labels: bool | None = None
    invert: bool | None = None
    region: str = "objects"
    min_area: float = 0.0
    legacy: bool = False  # read as a run folder of format 1 did
    warnings: list[str] = field(default_factory=list)
    closed: bool | None = None
    lines: bool = False  # keep what the file itself gives as an open line, whatever `closed` is
    unread: list[Unread] | None = None  # if a list, such features go there, and are not left out
    paints: bool = False  # keep a drawing's shapes apart where their paint differs
    slices: bool = False  # whether the caller takes the planes of a stack one at a time
    split: bool = False
    format_2: bool = False  # repeat the misreadings that a run folder of format 2 may rest on
    layer: str | None = None
    container: Container = field(default_factory=Container)  # which the reader fills

    @property
    def closes(self) -> bool:
        """Whether a curve is closed, where the file does not say."""
        return self.closed is not False

    @property
    def keeps_lines(self) -> bool:
        return self.lines or not self.closes

    def closes_line(self, points: Sequence[Any] | Points) -> bool:
        """Whether to read as closed what the file calls a line."""
        return self.closes and (not self.lines or np.array_equal(points[0], points[-1]))

    @property
    def even_odd(self) -> bool:
        return self.region == "even-odd"

    def warn(self, message: str) -> None:
        self.warnings.append(message)

    def warn_of_slices(self, count: int, what: str) -> None:
        if count > 1 and not self.select and not self.slices:
            self.warn(f"{what} from {counted(count, 'slice')} share one plane; use `select`")

    def left_out(self, causes: Sequence[str]) -> None:
        """One warning, however many things a file has that cannot be used."""
        if causes := list(dict.fromkeys(causes)):
            self.warn(f"{LEFT_OUT}{listed(causes, '; ')}")


def whole_file(
    curves: list[Points], axes: Axes | None = None, closed: Iterable[bool] = ()
) -> list[Object]:
    """The one object of a file that names none."""
    return [Object("", curves, {}, axes or Axes(), named=False, open=open_among(closed))]


def one_curve(points: ArrayLike, source: str, reading: Reading) -> list[Object]:
    """The object of a file that is a bare list of points."""
    return whole_file([clean_curve(points, source, reading.closes)], closed=[reading.closes])


def open_among(closed: Iterable[bool]) -> frozenset[int]:
    return frozenset(index for index, flag in enumerate(closed) if not flag)


def counted(count: int, noun: str) -> str:
    return f"{count:,} {noun}{'s' * (count != 1)}"


def listed(items: Sequence[str], separator: str = ", ", most: int = 5) -> str:
    rest = [f"and {len(items) - most:,} more"] * (len(items) > most)
    return separator.join([*items[:most], *rest])
