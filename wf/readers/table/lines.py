"""A table's text as lines, and which of them are comments."""

import re

# A spreadsheet's #N/A or #DIV/0! is a lost value, not a comment.
_MARK = r"(?:#(?!N/A|[A-Z/0]+[!?])|%|!|//)"
# A spreadsheet quotes a comment that holds a comma. With numbers after it, it is a row's name.
COMMENT = re.compile(rf'[\s\u200b]*(?:"(?={_MARK})(?!(?:[^"]|"")*+"[^0-9]*+[0-9]))?{_MARK}+')
_QUOTED_MARK = re.compile(rf'(?m)^[^\S\n]*"(?={_MARK})')
_WHOLE_CELLS = re.compile(r'(?:[^"]|(?<![^,;| \t])"(?:[^"]|"")*+"(?![^,;| \t]))*+')


def split_lines(text: str) -> list[str]:
    """A row whose quoted cell spans lines is one; empty lines follow it, to keep the numbering."""
    lines = text.split("\n")
    if '"' not in text:
        return lines
    first = None
    for index in [index for index, line in enumerate(lines) if line.count('"') % 2]:
        if first is not None and _WHOLE_CELLS.fullmatch(row := "\n".join(lines[first : index + 1])):
            lines[first : index + 1] = [row] + [""] * (index - first)
            first = None
        elif lines[index].startswith('"') or not COMMENT.match(lines[index]):
            first = index
        else:
            first = None
    return lines


def legacy_lines(text: str) -> list[str]:
    """As formats 1 and 2 had them: a quoted name that starts as a comment does is one."""
    return _QUOTED_MARK.sub("", text).split("\n")
