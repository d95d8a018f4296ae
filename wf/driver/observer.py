"""How a caller follows a run."""

from wf.solvers.protocol import Event


class Observer:
    """Ignores everything; the command line overrides what it shows."""

    def note(self, message: str) -> None:
        """A remark on the case or the folder."""

    def progress(self, method: str, share: float, time: float, steps: int) -> None:
        """Called a few times a second, with the share of the frames that is done."""

    def event(self, method: str, event: Event) -> None:
        """Called as each event happens."""

    def drawing(self) -> None:
        """The solvers are done, and the pictures begin."""
