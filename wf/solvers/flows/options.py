"""What a case may add to a kind of flow."""

from typing import NamedTuple

from wf.errors import InputError


class FlowOptions(NamedTuple):
    length_penalty: float = 0.0
    spontaneous_curvature: float = 0.0
    preserve: tuple[str, ...] = ()
    pressure: float = 0.0

    def used(self) -> list[str]:
        """The options that differ from their defaults, spelled as in a case file."""
        keys = "length_penalty", "spontaneous_curvature", "pressure"
        numbers = [key for key in keys if getattr(self, key)]
        return numbers + [f'preserve = ["{quantity}"]' for quantity in self.preserve]

    def allow_only_area(self, kind: str) -> None:
        """Refuse the options that mean nothing for a flow whose objective is the length."""
        for option in self.used():
            if option != 'preserve = ["area"]':
                raise InputError(
                    f'flow.{option} does not apply to kind = "{kind}", which lowers the length '
                    'alone; remove it, or use kind = "willmore"'
                )
