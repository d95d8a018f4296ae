"""What a column's name says about it."""

import re

from wf.errors import InputError

_AXES = {
    "x": {"x", "lon", "long", "lng", "longitude", "east", "easting", "col", "column", "axis 1"},
    "y": {"y", "lat", "latitude", "north", "northing", "row", "axis 0"},
    "z": {"z", "height", "elevation", "altitude", "depth"},
}
_AFFIX = "coord|coords|coordinate|pos|position|val|value|values"
_SPACE = r"[^\S\t]"  # of any kind, but a tab parts cells
# What may follow a name without adding to it: "x (mm)", "x position".
QUALIFIER = re.compile(
    rf"{_SPACE}?(?:\([^()]*\)|\[[^\[\]]*\])|(?<=\b[xy]){_SPACE}(?:{_AFFIX})\b", re.IGNORECASE
)
_CURVE = re.compile(
    r"(?:curve|contour|outline|ring|loop|polygon|roi)(?: ?(?:id|no|nr|number|index|name|label))?"
)
_GROUPS = {"id", "fid", "index", "label", "name", "frame", "slice", "object", "cell", "part"}
_GROUPS |= {"group", "shape", "feature", "segment", "piece"}
_OBJECT = re.compile(r"(?:object|polygon|roi)(?: ?(?:id|no|nr|number|index|name|label))?")
_LEVEL = re.compile("L[1-3]")  # of R's sf: a ring, its polygon, and its feature, or the last two
_NAMING = ("object", "id", "name", "fid", "label", "cell", "roi", "polygon", "index")  # best first
_ANGLES = {"theta", "phi", "angle", "azimuth", "θ", "φ"}


def words(name: str) -> list[str]:
    """`Pos_X (µm)` and `posX` are both [pos, x]."""
    spaced = re.sub(r"(?<=[a-z])(?=[A-Z])|(?<=[A-Z])(?=[A-Z][a-z])", " ", QUALIFIER.sub("", name))
    return re.findall(r"[^\W\d_]+|\d+", spaced.lower())


def candidates(names: list[str], axis: str) -> list[int]:
    """The columns that have the best claim to hold x, y or z."""
    compound = re.compile(rf"(?:{_AFFIX})?{axis}(?:{_AFFIX}|s)?")
    spelled = [words(name) for name in names]
    claims = [
        [parts == [axis] for parts in spelled],
        [any(compound.fullmatch(part) for part in parts) for parts in spelled],
        [" ".join(parts) in _AXES[axis] for parts in spelled],
        [bool(_AXES[axis].difference({"col", "column", "row"}) & set(parts)) for parts in spelled],
    ]
    best = next((claim for claim in claims if any(claim)), [])
    return [column for column, claimed in enumerate(best) if claimed]


def names_both_axes(names: list[str]) -> bool:
    x, y = candidates(names, "x"), candidates(names, "y")
    return bool(x and y and x != y)


def named_axes(names: list[str]) -> list[int] | None:
    if not names_both_axes(names):
        return None
    if "axis-2" in names:  # napari's last two axes are the image's, after those of the stack
        return [i for i, name in enumerate(names) if re.fullmatch(r"axis-\d", name)][:-3:-1]
    x, y = candidates(names, "x"), candidates(names, "y")
    for axis, columns in (("x", x), ("y", y)):
        if len(columns) > 1:
            rivals = " and ".join(repr(names[column]) for column in columns[:2])
            raise InputError(f"both {rivals} could be {axis}; name just one column {axis}")
    return [x[0], y[0]]


def require_plausible_axes(first: str, second: str) -> None:
    """Two columns are x and y in that order, unless their names hint at something else."""
    if _ANGLES & {*words(first), *words(second)}:
        raise InputError(
            f"the columns {first!r} and {second!r} look polar; convert them to x and y"
        )
    if (words(first), words(second)) == (["y"], ["z"]):
        return
    if candidates([first, second], "y") == [0] or candidates([first, second], "x") == [1]:
        raise InputError(f"which of {first!r} and {second!r} is x? Name the columns x and y")


def curve_columns(names: list[str]) -> list[int]:
    return [i for i, name in enumerate(names) if _CURVE.fullmatch(" ".join(words(name)))]


def may_name_curves(name: str) -> bool:
    return bool(_GROUPS & set(words(name)) or _LEVEL.fullmatch(name))


def names_objects(name: str) -> bool:
    return bool(_OBJECT.fullmatch(" ".join(words(name))))


def naming_column(names: list[str]) -> str | None:
    """The column that best names an object, if any is called so."""
    if levels := sorted(filter(_LEVEL.fullmatch, names)):
        return levels[-1]
    return next((name for word in _NAMING for name in names if word in words(name)), None)
