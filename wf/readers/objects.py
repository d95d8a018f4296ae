"""What a reader is asked for, and the objects that it returns."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any, NamedTuple

from wf.geometry.arrays import Points


class Axes(NamedTuple):
    """A file's own coordinates: its x is an object's x, and its y is `y_offset + y_scale·y`."""

    y_scale: float = 1.0
    y_offset: float = 0.0
    pixels: bool = False  # whether the unit is a pixel
    page: tuple[float, float, float, float] | None = None  # x, y, width and height, in the file's


@dataclass(frozen=True, eq=False, repr=False)
class Object:
    """A label, a feature, an ROI, a group of rows or a painted shape: a region with its holes.

    Attributes
    ----------
    name : str
        Its name or label in the file, or else its position there, from 1. A file that is all one
        region, such as a mask, gives the file's name.
    curves : list of ndarray
        Closed polygons of shape (n, 2), which enclose the region by the even-odd rule.
    properties : dict
        What else the file says of it, such as a GeoJSON feature's properties.
    axes : Axes
        How the file's own coordinates relate to those of `curves`; see `to_file`.
    """

    name: str
    curves: list[Points]
    properties: dict[str, Any] = field(default_factory=dict)
    axes: Axes = field(default_factory=Axes)
    named: bool = True  # False if it stands for the whole file

    def to_file(self, points: Points) -> Points:
        """Points in the file's own coordinates, in which y counts down an image or a drawing."""
        return points * (1.0, self.axes.y_scale) + (0.0, self.axes.y_offset)

    @property
    def __geo_interface__(self) -> Mapping[str, Any]:
        """The region as a valid GeoJSON Polygon or MultiPolygon, in the curves' coordinates."""
        import shapely

        from wf.geometry.region import filled

        return shapely.orient_polygons(filled(self.curves)).__geo_interface__

    def __repr__(self) -> str:
        return f"<Object {self.name!r}: {counted(len(self.curves), 'curve')}>"


@dataclass(frozen=True)
class Reading:
    """The keys of a [[curve]] table that say how its file is read, and the warnings that result."""

    select: Sequence[str] | None = None
    labels: bool | None = None
    invert: bool | None = None
    region: str = "objects"
    min_area: float = 0.0
    legacy: bool = False
    warnings: list[str] = field(default_factory=list)

    @property
    def even_odd(self) -> bool:
        return self.region == "even-odd"

    def warn(self, message: str) -> None:
        self.warnings.append(message)

    def left_out(self, causes: Sequence[str]) -> None:
        """One warning, however many things a file has that cannot be used."""
        if causes := list(dict.fromkeys(causes)):
            self.warn(f"left out: {listed(causes, '; ')}")


def whole_file(curves: list[Points], axes: Axes | None = None) -> list[Object]:
    """The one object of a file that names none."""
    return [Object("", curves, {}, axes or Axes(), named=False)]


def counted(count: int, noun: str) -> str:
    return f"{count:,} {noun}{'s' * (count != 1)}"


def listed(items: Sequence[str], separator: str = ", ", most: int = 5) -> str:
    rest = [f"and {len(items) - most:,} more"] * (len(items) > most)
    return separator.join([*items[:most], *rest])
