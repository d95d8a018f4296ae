"""What a user may choose about a picture."""

from dataclasses import dataclass

from wf.geometry.grid import Domain


@dataclass(frozen=True)
class View:
    width: int | None = None  # in pixels
    height: int | None = None
    times: tuple[float, ...] = ()  # the nearest saved frames are drawn
    zoom: Domain | None = None
    title: str | None = None
    field: bool = False  # the level-set field, beneath the curves
    nodes: bool = False  # a dot on each node
    energy: bool = True  # the chart beside the curves
    panels: bool = False  # in a figure, a panel for each time
    fps: float | None = None

    @property
    def charted(self) -> bool:
        """An upright picture has no room beside the curves."""
        return self.energy and not (self.width and self.height and self.height >= self.width)

    def size(self, usual_width: int, usual_height: int) -> tuple[int, int]:
        """Width and height, in the usual proportion unless both were chosen."""
        width = self.width or usual_width
        return width, self.height or round(width * usual_height / usual_width)


DEFAULT_VIEW = View()
