"""The warning that a run's fields will be large."""

from wf.geometry.grid import Grid
from wf.store.fields import size_warning


def grid(cells):
    return Grid(0.0, 0.0, 1.0, cells + 1, cells + 1)


def test_the_warning_gives_the_size_and_the_remedy_once():
    assert size_warning(grid(200), 41, 0.0, []) == []
    (event,) = size_warning(grid(2000), 21, 0.0, [])
    assert (event.kind, event.time) == ("warning", 0.0)
    assert "673 MB" in event.message
    assert "output.fields = false" in event.message
    assert size_warning(grid(4000), 21, 1.0, [event]) == []
