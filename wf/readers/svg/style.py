"""The properties of each element, by the CSS cascade, and the colours that they name."""

import re
from collections.abc import Iterator, Mapping
from functools import lru_cache
from typing import Any
from xml.etree.ElementTree import Element

import tinycss2  # type: ignore[import-untyped]
from tinycss2.color3 import parse_color  # type: ignore[import-untyped]

from wf.errors import InputError
from wf.limits import MAX_SVG_SELECTORS

Style = Mapping[str, str]
Colour = tuple[float, float, float, float]  # red, green, blue and opacity, from 0 to 1
Declarations = tuple[dict[str, str], dict[str, str]]  # the normal ones, and the important ones

_SCREEN = re.compile(
    r"(?:(?:only )?(?:all|screen)|not (?:print|speech)|\(prefers-color-scheme: ?light\)|\(color\))"
)
_VARIABLE = re.compile(r"var\(\s*(--[\w-]+)\s*(?:,((?:[^()]|\([^()]*\))*))?\)")
_KEYWORDS = {"display", "visibility", "overflow", "fill-rule", "clip-rule", "mask-type"}
_TOO_MANY = f"its style sheets have more than {MAX_SVG_SELECTORS:,} selectors; save as plain SVG"
_LONGEST_VALUE = 1000  # that a variable may stand for, so that variables cannot multiply


class Cascade:
    """Attributes, then style sheets by specificity, then `style`; and `!important` above all."""

    def __init__(self, root: Element) -> None:
        self.left_out: list[str] = []
        self._matched: dict[Element, list[Declarations]] = {}
        sheets = [
            "".join(element.itertext())
            for element in root.iter("style")
            if element.get("type", "text/css") in ("text/css", "")
            and _on_screen(element.get("media", ""))
        ]
        if any(sheet.strip() for sheet in sheets):
            self._match(root, sheets)

    def of(self, element: Element) -> Style:
        blocks = self._matched.get(element, [])
        if "style" in element.attrib:
            blocks = [*blocks, _inline(element.attrib["style"])]
        style = dict(element.attrib)
        for importance in (0, 1):
            for block in blocks:
                style |= block[importance]
        return style

    def _match(self, root: Element, sheets: list[str]) -> None:
        import cssselect2  # type: ignore[import-untyped]

        if sum(sheet.count("{") for sheet in sheets) > MAX_SVG_SELECTORS:
            raise InputError(_TOO_MANY)
        matcher, count = cssselect2.Matcher(), 0
        for sheet in sheets:
            for rule in self._rules(tinycss2.parse_stylesheet(sheet, True, True)):
                count += 1 + sum(token == "," for token in rule.prelude)
                if count > MAX_SVG_SELECTORS:
                    raise InputError(_TOO_MANY)
                try:
                    selectors = cssselect2.compile_selector_list(rule.prelude)
                except (cssselect2.SelectorError, NotImplementedError, SyntaxError):
                    continue  # as a browser does
                block = _declarations(rule.content)
                for selector in selectors:
                    if selector.pseudo_element is None:
                        matcher.add_selector(selector, block)
        for wrapper in cssselect2.ElementWrapper.from_xml_root(root).iter_subtree():
            self._matched[wrapper.etree_element] = [found[3] for found in matcher.match(wrapper)]

    def _rules(self, rules: list[Any]) -> Iterator[Any]:
        for rule in rules:
            if rule.type == "qualified-rule":
                yield rule
            elif rule.type == "at-rule":
                name, condition = rule.lower_at_keyword, tinycss2.serialize(rule.prelude).strip()
                applies = name in ("supports", "layer") and not condition.startswith("not")
                if rule.content and (applies or (name == "media" and _on_screen(condition))):
                    yield from self._rules(tinycss2.parse_rule_list(rule.content, True, True))
                elif name == "import" or (name == "media" and re.search("width|height", condition)):
                    self.left_out.append(f"the styles of @{name} {condition[:40]}")


class SimpleCascade:
    """Format 1's: only `tag`, `.class` and `#id` select, and an @ rule is not told from others."""

    def __init__(self, root: Element) -> None:
        self._rules: dict[str, dict[str, str]] = {}
        sheets = " ".join(element.text or "" for element in root.iter("style"))
        for rule in re.sub(r"(?s)/\*.*?(?:\*/|$)", "", sheets).split("}"):
            selectors, _, body = rule.partition("{")
            for selector in selectors.split(","):
                self._rules.setdefault(selector.strip(), {}).update(self._declarations(body))
        simple = all(re.fullmatch(r"\*|[\w-]*[.#]?[\w-]*", selector) for selector in self._rules)
        self.left_out = [] if simple else ["CSS other than tag, .class and #id, under even-odd"]

    def of(self, element: Element) -> Style:
        classes = element.get("class", "").split()
        selectors = ["*", element.tag]
        selectors += [f"{tag}.{name}" for tag in ("", element.tag) for name in classes]
        style = dict(element.attrib)
        for selector in (*selectors, f"#{element.get('id')}"):
            style |= self._rules.get(selector, {})
        return style | self._declarations(element.get("style", ""))

    @staticmethod
    def _declarations(text: str) -> dict[str, str]:
        pairs = (item.partition(":") for item in text.replace("!important", "").split(";"))
        return {name.strip().lower(): value.strip() for name, _, value in pairs if value}


def with_variables(style: Style, inherited: Style) -> Style:
    """The style with each `var(--name, fallback)` filled in."""
    if not any("var(" in value for name, value in style.items() if name != "d"):
        return style
    known = {**inherited, **style}

    def value_of(match: re.Match[str]) -> str:
        return known.get(match[1], match[2] or "inherit").strip()[:_LONGEST_VALUE]

    filled = dict(style)
    for name, value in style.items():
        for _ in range(4):  # a variable may name another
            if "var(" in value and len(value) <= _LONGEST_VALUE:
                filled[name] = value = _VARIABLE.sub(value_of, value)
    return filled


@lru_cache(maxsize=1024)
def colour(text: str) -> Colour | None:
    text = re.sub(r"\s+icc-color\(.*", "", text.strip())
    if spaced := re.fullmatch(r"(?i)(rgb|hsl)a?\(([^()]*)\)", text):  # CSS 4 is freer with these
        parts = re.findall(r"[^\s,/]+", spaced[2].replace("deg", ""))
        if spaced[1].lower() == "rgb":
            parts[:3] = [p if p.endswith("%") else f"{_number(p) / 2.55}%" for p in parts[:3]]
        parts[3:] = [str(fraction(part)) for part in parts[3:]]
        text = f"{spaced[1]}{'a' * (len(parts) > 3)}({','.join(parts)})"
    parsed = parse_color(text)
    return (parsed[0], parsed[1], parsed[2], parsed[3]) if isinstance(parsed, tuple) else None


def fraction(text: str) -> float:
    """An opacity, which is 1 if it cannot be read."""
    text = text.strip()
    value = _number(text.removesuffix("%")) / (100 if text.endswith("%") else 1)
    return max(value, 0.0) if value < 1 else 1.0


def _number(text: str) -> float:
    try:
        return float(text)
    except ValueError:
        return float("nan")


def _on_screen(media: str) -> bool:
    queries = (" ".join(query.split()).split(" and ") for query in media.lower().split(","))
    return not media.strip() or any(all(map(_SCREEN.fullmatch, terms)) for terms in queries)


@lru_cache(maxsize=256)
def _inline(text: str) -> Declarations:
    return _declarations(text)


def _declarations(content: Any) -> Declarations:
    found: Declarations = ({}, {})
    for item in tinycss2.parse_blocks_contents(content, True, True):
        if item.type == "declaration":
            name = item.name if item.name.startswith("--") else item.lower_name
            value = tinycss2.serialize([t for t in item.value if t.type != "comment"]).strip()
            if name in _KEYWORDS:
                value = value.lower()
            found[item.important][name] = value
    return found
