"""Colours and names that all pictures share. Blue and amber stay apart for colour-blind eyes."""

from typing import TypeAlias

Colour: TypeAlias = tuple[int, int, int]

PAPER: Colour = (255, 255, 255)
INK: Colour = (28, 36, 50)
MUTED: Colour = (88, 98, 115)
RULE: Colour = (196, 203, 214)
GRID: Colour = (238, 241, 245)
LINE: Colour = (23, 62, 128)  # the first method
HALO: Colour = (250, 186, 84)  # the second: broader and beneath, so that both show where they agree
SECOND: Colour = (232, 137, 12)  # the same amber, dark enough for fine marks
REGION: Colour = (226, 237, 250)
EVENT: Colour = (196, 54, 66)

METHOD_NAMES = {"lagrangian": "Lagrangian", "levelset": "Level set"}


def mix(first: Colour, second: Colour, share: float) -> Colour:
    red, green, blue = (round(a + share * (b - a)) for a, b in zip(first, second, strict=True))
    return red, green, blue


def css(colour: Colour) -> str:
    return "#" + bytes(colour).hex()


def method_label(method: str, scheme: str) -> str:
    return f"{METHOD_NAMES[method]} ({scheme})"
