"""A user's text, made inert for a terminal or a spreadsheet."""

import re

# Unicode's control characters, line and paragraph separators, and overrides of text direction;
# and the lone surrogates that stand for the bytes of a file name that is not UTF-8.
_CONTROL = r"[\x00-\x1f\x7f-\x9f\u2028-\u202e\u2066-\u2069\ud800-\udfff]"
_SHORT_ESCAPES = {"\n": r"\n", "\r": r"\r", "\t": r"\t"}
_FORMULA = r"\s*[-=+@－＝＋＠]"
_NUMBER = r"[-+]?(\d+\.?\d*|\.\d+)([eE][-+]?\d+)?"


def printable(text: str) -> str:
    """Control characters become escapes, which mean the same inside a TOML or JSON string."""
    return re.sub(_CONTROL, lambda c: _SHORT_ESCAPES.get(c[0], rf"\u{ord(c[0]):04x}"), text)


def spreadsheet_cell(text: str) -> str:
    """Printable but for line breaks, which CSV quotes. An apostrophe marks a formula as text."""
    text = "\n".join(map(printable, text.split("\n")))
    return f"'{text}" if re.match(_FORMULA, text) and not re.fullmatch(_NUMBER, text) else text
