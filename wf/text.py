"""A user's text, made inert for a terminal or a spreadsheet, and restored from a file."""

import re

# Unicode's control characters, line and paragraph separators, and overrides of text direction;
# and the lone surrogates that stand for the bytes of a file name that is not UTF-8.
_CONTROL = r"[\x00-\x1f\x7f-\x9f\u2028-\u202e\u2066-\u2069\ud800-\udfff]"
_SHORT_ESCAPES = {"\n": r"\n", "\r": r"\r", "\t": r"\t"}
# Readers drop a zero-width space or a byte-order mark.
_UNSAFE = rf"{_CONTROL}|[\u200b\ufeff]"
_CODE = r"u([0-9a-f]{4})"
_FORMULA = r"\s*[-=+@－＝＋＠]"
_NUMBER = r"[-+]?(\d+\.?\d*|\.\d+)([eE][-+]?\d+)?"


def printable(text: str) -> str:
    """Control characters become escapes, which mean the same inside a TOML or JSON string."""
    return re.sub(_CONTROL, lambda c: _SHORT_ESCAPES.get(c[0], _code(c)), text)


def escaped(text: str) -> str:
    r"""Printable, in a way that `unescaped` undoes.

    The only escape is \uXXXX, so a backslash needs one only before such a code, and C:\temp none.
    """
    return re.sub(rf"{_UNSAFE}|\\(?={_CODE})", _code, text)


def escaped_key(text: str) -> str:
    """Escaped for the left of `key: value`."""
    return re.sub(":", _code, escaped(text))


def unescaped(text: str) -> str:
    """Only the codes that wf writes are undone, since another program's are plain text."""

    def restored(code: re.Match[str]) -> str:
        character = chr(int(code[1], 16))
        return character if re.match(rf"{_UNSAFE}|[\\:]", character) else code[0]

    return re.sub(rf"\\{_CODE}", restored, text)


def spreadsheet_cell(text: str) -> str:
    """Escaped but for line breaks, which CSV quotes. An apostrophe marks a formula as text."""
    text = "\n".join(map(escaped, text.split("\n")))
    return f"'{text}" if _is_formula(text) else text


def from_spreadsheet_cell(cell: str) -> str:
    """The text that `spreadsheet_cell` was given."""
    if _is_formula(cell):
        cell = cell.removeprefix("'")
    return unescaped(cell)


def _is_formula(text: str) -> bool:
    """Also behind apostrophes of its own, which would otherwise pass for the mark."""
    text = text.lstrip("'")
    return bool(re.match(_FORMULA, text)) and not re.fullmatch(_NUMBER, text)


def _code(character: re.Match[str]) -> str:
    return rf"\u{ord(character[0]):04x}"
