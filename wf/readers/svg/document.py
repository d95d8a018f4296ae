"""The XML of an SVG, and the style of its elements. Nothing is fetched and no entity expanded."""

import re
from xml.etree.ElementTree import Element, TreeBuilder
from xml.parsers import expat

from wf.errors import InputError
from wf.limits import MAX_SVG_ELEMENTS

TOO_MANY = f"it has more than {MAX_SVG_ELEMENTS:,} elements; keep only the outline"
_OWN_NAMESPACES = re.compile(r"^http://www\.w3\.org/(?:2000/svg|1999/xlink) ")


def parse_xml(text: str) -> Element:
    """The tree, with SVG's own tags and attributes under their bare names."""
    builder = TreeBuilder()
    elements = 0

    def start(tag: str, attributes: dict[str, str]) -> None:
        nonlocal elements
        elements += 1
        if elements > MAX_SVG_ELEMENTS:
            raise InputError(TOO_MANY)
        builder.start(_bare(tag), {_bare(name): value for name, value in attributes.items()})

    def refuse_entity(name: str, *_: object) -> None:
        raise InputError(
            f"it uses the XML entity {name!r}, which wf never expands; save as plain SVG"
        )

    parser = expat.ParserCreate(namespace_separator=" ")
    parser.StartElementHandler = start
    parser.EndElementHandler = lambda tag: builder.end(_bare(tag))
    parser.CharacterDataHandler = builder.data
    parser.EntityDeclHandler = parser.SkippedEntityHandler = refuse_entity
    try:
        parser.Parse(text.lstrip(), True)
    except expat.ExpatError as error:
        raise InputError(f"this is not well-formed XML: {error}") from None
    root = builder.close()
    if root.tag != "svg":
        raise InputError(f"this is not SVG: its outermost element is <{root.tag}>")
    return root


def describe(element: Element) -> str:
    return (
        f'<{element.tag} id="{element.get("id")}">'
        if "id" in element.attrib
        else f"<{element.tag}>"
    )


class Document:
    def __init__(self, root: Element) -> None:
        self.root = root
        self._by_id = {e.attrib["id"]: e for e in root.iter() if "id" in e.attrib}
        self._rules: dict[str, dict[str, str]] = {}
        self._visits = 0
        sheets = " ".join(element.text or "" for element in root.iter("style"))
        for rule in re.sub(r"(?s)/\*.*?(?:\*/|$)", "", sheets).split("}"):
            selectors, _, body = rule.partition("{")
            for selector in selectors.split(","):
                self._rules.setdefault(selector.strip(), {}).update(_declarations(body))

    def visit(self, element: Element) -> dict[str, str]:
        """The element's attributes, under its style. Clones of clones multiply, so visits count."""
        self._visits += 1
        if self._visits > MAX_SVG_ELEMENTS:
            raise InputError(TOO_MANY)
        classes = element.get("class", "").split()
        selectors = ["*", element.tag]
        selectors += [f"{tag}.{name}" for tag in ("", element.tag) for name in classes]
        style = dict(element.attrib)
        for selector in (*selectors, f"#{element.get('id')}"):
            style |= self._rules.get(selector, {})
        return style | _declarations(element.get("style", ""))

    def target(self, reference: str) -> Element:
        """The element that `#id` or `url(#id)` names."""
        name = reference.strip().removeprefix("url(").removesuffix(")").strip("'\" ")
        if not name.startswith("#") or name[1:] not in self._by_id:
            raise InputError(f"it refers to {name[:60]!r}, which is not in the file; embed it")
        return self._by_id[name[1:]]


def _bare(name: str) -> str:
    return _OWN_NAMESPACES.sub("", name)


def _declarations(text: str) -> dict[str, str]:
    pairs = (item.partition(":") for item in text.replace("!important", "").split(";"))
    return {name.strip().lower(): value.strip() for name, _, value in pairs if value}
