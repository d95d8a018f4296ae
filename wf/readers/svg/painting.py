"""A drawing in one ink: what its shapes paint, united where they overlap or abut.

Paint in the page's own colour erases. Strokes have no width here, and a closed one counts only
where it lies apart from all that is filled.
"""

import numpy as np
import shapely

from wf.geometry import region
from wf.geometry.arrays import Points
from wf.readers.objects import Reading
from wf.readers.svg.document import describe
from wf.readers.svg.markup import Layer
from wf.readers.svg.paint import FAINT, alpha, is_stroked, shows
from wf.readers.svg.parts import Group, Part, key_of, nested, rings_of, samples_of, united
from wf.readers.svg.picture import Picture, by_shape, in_order, within
from wf.readers.svg.regions import Coat, loops_of, uncovered
from wf.readers.svg.scene import Scene, Shape
from wf.readers.svg.style import Colour

_OPAQUE = 0.9  # thinner paint of the page's colour is a highlight, and erases nothing
_WIDE = 0.05  # of an outline's size: a wider stroke looks like a shape of its own


class Silhouette(Picture):
    _LEAST_BACKDROP = 0.95  # which allows a page with rounded corners

    def __init__(self, scene: Scene, reading: Reading) -> None:
        super().__init__(scene, reading)
        self._page_colour: Colour = (1.0, 1.0, 1.0, 1.0)
        if scene.background and shows(scene.background):
            self._page_colour = scene.background
        for backdrop in self._backdrops:
            if backdrop.fill and alpha(backdrop.fill) >= _OPAQUE:
                self._page_colour = backdrop.fill
        self._lines = [] if reading.closes else self._take_lines()
        self._outlines = self._closed_strokes()
        self._fills = self._filled()

    def _groups(self, chosen: str | None = None) -> list[Group]:
        fills = within(self._fills, chosen)
        tree = shapely.STRtree([part.area for part in fills])
        outlines = within(self._outlines, chosen)
        edges: set[bytes] = set()
        if outlines:
            edges = {key_of(ring) for part in fills for ring in region.boundary(part.area)}
        free = []
        for outline in outlines:
            if key_of(outline.loops[0]) in edges:  # the rim of a hole, known without a search
                continue
            if not _meets(outline.area, tree):
                free.append(outline)
            elif chosen is None and not _on_boundaries(outline.loops[0], tree):
                element = describe(outline.shape.element)
                self._scene.left_out.append(f"{element}, a line on or round a fill")
        wholes = list(united(fills))
        if chosen is None and self._reading.lines and any(map(_has_several_paints, wholes)):
            self._reading.warn("shapes of different paint are united; an .svg keeps them apart")
        return in_order([*wholes, *nested(free), *by_shape(within(self._lines, chosen))])

    def _has_ink(self, shape: Shape) -> bool:
        if not (shape.fill and shows(shape.fill)):
            return False
        difference = np.subtract(shape.fill, self._page_colour)[:3]
        return not np.abs(difference).max() <= FAINT  # a gradient's is NaN

    def _filled(self) -> list[Part]:
        parts = []
        for order, shape in enumerate(self._shapes):
            if not shows(shape.fill):
                continue
            area = self._fill(shape)
            if self._has_ink(shape) and alpha(shape.fill) <= 0.5:
                self._scene.left_out.append(
                    f"the translucency of {describe(shape.element)}, which counts as solid"
                )
            if not area.is_empty:
                parts.append(self._part(order, area, loops_of(shape)))
        if self._outlines or self._lines or any(self._has_ink(part.shape) for part in parts):
            return self._erased(parts)
        return parts  # white, for a dark page

    def _erased(self, fills: list[Part]) -> list[Part]:
        """What paint of the page's colour leaves of the rest."""
        parts: list[Part] = []
        coats: list[Coat] = []
        starts: dict[Layer, int] = {}
        for part in fills:
            for layer in part.shape.layers:
                # Format 2 took no group as a whole, as if each shape started its own.
                if layer not in starts or self._reading.format_2:
                    starts[layer] = len(coats)
            if self._has_ink(part.shape):
                coats.append(Coat(part.area, True))
            elif (lowest := _lowest_erased(part.shape, starts, len(coats))) is not None:
                coats.append(Coat(part.area, False, lowest))
            else:
                continue
            parts.append(part)
        inks = [coat.area for coat in coats if coat.paints]
        inked = shapely.STRtree(inks + [outline.area for outline in self._outlines])
        kept = []
        for part, coat, remains in zip(parts, coats, uncovered(coats), strict=True):
            if not coat.paints and not _meets(part.area, inked):
                element = describe(part.shape.element)
                self._scene.left_out.append(f"{element}, which has the page's colour")
            if not remains.area.is_empty:
                erasers = [parts[index] for index in remains.erasers]
                kept.append(part._replace(area=remains.area, erasers=erasers))
        return kept

    def _closed_strokes(self) -> list[Part]:
        """A part for each closed stroke around no paint of its own, and each that pieces make."""
        stroked = [order for order, shape in enumerate(self._shapes) if is_stroked(shape)]
        loops, lines = self._strokes(stroked, rims=False)
        self._lines += lines
        widest = max((self._shapes[order].stroke_width for order in stroked), default=0.0)
        everything = [path.points for shape in self._shapes for path in shape.paths]
        everything += [line.loops[0] for line in self._lines]
        if everything and widest > _WIDE * np.ptp(np.concatenate(everything), axis=0).max():
            self._scene.left_out.append(
                "the width of its strokes (to keep it, in Inkscape: Path > Stroke to Path)"
            )
        parts = []
        for points, order in loops:
            area, is_whole = self._inside(points, self._shapes[order])
            cut = [points] if is_whole else rings_of(area)
            parts += [self._part(order, area, [loop]) for loop in cut]
        return parts


def _has_several_paints(group: Group) -> bool:
    return len({str(part.shape.fill) for part in group.parts}) > 1


def _lowest_erased(shape: Shape, starts: dict[Layer, int], count: int) -> int | None:
    """The first of the `count` coats beneath a shape that it hides, if it hides any.

    In a translucent group, it hides those of that group alone. `starts` has each group's first.
    """
    opacity = alpha(shape.fill)
    if opacity >= _OPAQUE:
        return 0
    for layer in shape.layers:
        opacity /= layer.opacity
        if opacity >= _OPAQUE and starts[layer] < count:
            return starts[layer]
    return None


def _meets(area: shapely.Geometry, others: shapely.STRtree) -> bool:
    """It stops at the first, which a query with a predicate does not."""
    shapely.prepare(area)
    return any(area.intersects(others.geometries[index]) for index in others.query(area))


def _on_boundaries(loop: Points, areas: shapely.STRtree) -> bool:
    """Whether a stroke only traces the edge of what is filled."""
    samples, reach = samples_of(loop), 1e-3 * np.ptp(loop, axis=0).max()
    sample, area = areas.query(samples, "dwithin", reach)
    near = shapely.dwithin(shapely.boundary(areas.geometries[area]), samples[sample], reach)
    return len(np.unique(sample[near])) == len(samples)
