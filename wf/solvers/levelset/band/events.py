"""What the band scheme tells the user as it runs."""

from collections.abc import Sequence
from enum import IntEnum

from wf.limits import MAX_CELLS
from wf.solvers.levelset.band.lattice import Lattice
from wf.solvers.levelset.band.topology import Join
from wf.solvers.protocol import Event

_FINER = 4  # takes a feature of about a cell to a size that is resolved

AT_EDGE = (
    "a curve has neared the edge of levelset.domain. The curves stay right, but the saved fields "
    "end at that edge; enlarge the domain, or remove it to have one that grows"
)


class Once(IntEnum):
    """The warnings that a run gives at most once."""

    EDGE = 0
    STEP = 1
    BEND = 2


def of_joins(joins: Sequence[Join], time: float, lattice: Lattice, curves: int) -> list[Event]:
    """One event for each kind of join that took place at this time."""
    outcome = f"leaving {curves} curve{'s' * (curves != 1)}"
    wording = {
        "merge": ("merge", f"the region merged at {{}}, {outcome}"),
        "split": ("split", f"the region split at {{}}, {outcome}"),
        "fold": (
            "warning",
            "a fold under two cells wide closed at {}; more levelset.cells would follow it further",
        ),
    }
    return [
        Event(kind, time, message.format(" and ".join(places)))
        for join_kind, (kind, message) in wording.items()
        if (places := [lattice.place(join.point) for join in joins if join.kind == join_kind])
    ]


def dropped(place: str, cells: int) -> str:
    return (
        f"the curve at {place} became too small for the grid and was dropped; "
        f"that needs levelset.cells = {_FINER * cells} or more"
    )


def nothing_left(time: float, cells: int) -> str:
    return (
        f"at t = {time:.6g} the last curve became too small for the grid; "
        f"that needs levelset.cells = {_FINER * cells} or more"
    )


def outgrown(time: float) -> str:
    return (
        f"at t = {time:.6g} the curves have grown to span {MAX_CELLS} cells, the limit; "
        "give a levelset.domain that holds their final size, or lower levelset.cells"
    )


def long_step(error: float) -> str:
    return (
        f"a step of levelset.step erred by about {error:.2g} cells; "
        "shorten it, or remove it to have the steps chosen"
    )
