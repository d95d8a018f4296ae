"""The XML of an SVG. Nothing is fetched, and neither entities nor clones grow without limit."""

import codecs
import re
from collections import Counter
from contextlib import suppress
from xml.etree.ElementTree import Element, TreeBuilder
from xml.parsers import expat

from wf.errors import InputError
from wf.limits import MAX_ENTITY_CHARACTERS, MAX_SVG_DEPTH, MAX_SVG_ELEMENTS
from wf.readers import counting
from wf.readers.cleaning import require_point_count
from wf.readers.text import decode, in_a_code_page

TOO_MANY = f"it has more than {MAX_SVG_ELEMENTS:,} elements; keep only the outline"
_ELLIPSE_CHORDS = 1572  # what `geometry` cuts any into: about π/√(4e-6)
GROUPS = {"g", "a", "svg", "switch"}
_TOO_LONG = (
    f"its XML entities come to more than {MAX_ENTITY_CHARACTERS:,} characters; save as plain SVG"
)
_OWN_NAMESPACES = re.compile(r"^http://www\.w3\.org/(?:2000/svg|1999/xlink) ")
_REFERENCE = re.compile(r"&([^\s#&;<]+);")
_PREDEFINED = {"amp", "lt", "gt", "quot", "apos"}
_DECLARED = re.compile(rb"""\s*<\?xml[^>]*\sencoding\s*=\s*["']([\w.:-]+)["']""")
# Programs that declare the first write the second, which has more characters.
_SUPERSETS = {"iso8859-1": "cp1252", "shift_jis": "cp932", "gb2312": "gbk", "euc_kr": "cp949"}


class Document:
    def __init__(self, text: str) -> None:
        self.root = _parse_xml(text)
        self._by_id = {e.attrib["id"]: e for e in self.root.iter() if "id" in e.attrib}
        self._parents = {child: parent for parent in self.root.iter() for child in parent}
        self._sizes: dict[Element, tuple[int, int]] = {}
        elements, numbers = self._size(self.root, 0)
        if elements > MAX_SVG_ELEMENTS:
            raise InputError(TOO_MANY)
        require_point_count(numbers // 2, "its paths")

    def find(self, reference: str) -> Element | None:
        """The element that `#id` or `url(#id)` names, if it is in the file."""
        name = _name(reference)
        return self._by_id.get(name[1:]) if name.startswith("#") else None

    def target(self, reference: str) -> Element:
        if (element := self.find(reference)) is None:
            raise InputError(
                f"it refers to {_name(reference)[:60]!r}, which is not in the file; embed it"
            )
        return element

    def ancestors(self, element: Element) -> list[Element]:
        """From the root inwards."""
        found: list[Element] = []
        while element in self._parents:
            require_depth(element, len(found))
            element = self._parents[element]
            found.append(element)
        return found[::-1]

    def _size(self, element: Element, depth: int) -> tuple[int, int]:
        """The elements and coordinates that are drawn with it, each clone counted."""
        if element in self._sizes:
            return self._sizes[element]
        require_depth(element, depth)
        if element.get("display") == "none" or "display:none" in element.get("style", ""):
            return 1, 0
        children = list(element) if element.tag in GROUPS or element.tag == "symbol" else []
        children = [child for child in children if child.tag != "symbol"]
        if element.tag == "use" and (original := self.find(element.get("href", ""))) is not None:
            children = [original]
        sizes = [self._size(child, depth + 1) for child in children]
        own = counting.path_numbers([(element.get("d") or element.get("points") or "").encode()])
        own += 2 * _ELLIPSE_CHORDS * (element.tag in ("circle", "ellipse"))
        self._sizes[element] = 1 + sum(n for n, _ in sizes), own + sum(n for _, n in sizes)
        return self._sizes[element]


def decoded(data: bytes, source: str) -> tuple[str, bool]:
    """The text, and whether its encoding is a guess.

    Valid UTF-8 is taken as that, since editors save it under a declaration that they leave alone.
    """
    is_legacy = in_a_code_page(data) or b"\x1b$" in data  # ISO 2022 keeps to seven bits
    if is_legacy and (declared := _DECLARED.match(data)):
        with suppress(LookupError, UnicodeError):
            name = codecs.lookup(declared[1].decode().lower().replace("windows-", "cp")).name
            text = data.decode(_SUPERSETS.get(name, name))
            if text.lstrip().startswith("<?xml"):
                return decode(text.encode(), source), False
    return decode(data, source), is_legacy


def require_depth(element: Element, depth: int) -> None:
    if depth > MAX_SVG_DEPTH:
        raise InputError(
            f"{describe(element)} lies more than {MAX_SVG_DEPTH} groups deep, or clones itself"
        )


def describe(element: Element) -> str:
    name = element.get("id", "")[:60]
    return f'<{element.tag} id="{name}">' if name else f"<{element.tag}>"


def _parse_xml(text: str) -> Element:
    """The tree, with SVG's own tags and attributes under their bare names."""
    builder = TreeBuilder()
    elements, room = 0, len(text) + MAX_ENTITY_CHARACTERS

    def start(tag: str, attributes: dict[str, str]) -> None:
        nonlocal elements, room
        elements += 1
        room -= sum(map(len, attributes.values()))  # a DTD's defaults are repeated on each
        if elements > MAX_SVG_ELEMENTS or room < 0:
            raise InputError(_TOO_LONG if room < 0 else TOO_MANY)
        builder.start(_bare(tag), {_bare(name): value for name, value in attributes.items()})

    def declare(name: str, is_parameter: int, value: str | None = None, *_: object) -> None:
        if is_parameter or value is None:
            raise InputError(
                f"it uses the XML entity {name!r}, which is not plain text within the file, and "
                "wf fetches nothing; save as plain SVG"
            )
        expansion.declare(name, value)

    expansion = _Expansion(text)
    parser = expat.ParserCreate(namespace_separator=" ")
    parser.buffer_text = True
    parser.StartElementHandler = start
    parser.EndElementHandler = lambda tag: builder.end(_bare(tag))
    parser.CharacterDataHandler = builder.data
    parser.EntityDeclHandler = parser.SkippedEntityHandler = declare
    try:
        parser.Parse(text.lstrip(), True)
    except expat.ExpatError as error:
        raise InputError(f"this is not well-formed XML: {error}") from None
    root = builder.close()
    if root.tag != "svg":
        raise InputError(f"this is not SVG: its outermost element is <{root.tag}>")
    return root


class _Expansion:
    """What the entities will add to the text, known before the parser expands any."""

    def __init__(self, text: str) -> None:
        self._uses = Counter(m[1] for m in _REFERENCE.finditer(text)) if "<!ENTITY" in text else {}
        self._lengths = dict.fromkeys(_PREDEFINED, 0)
        self._total = 0

    def declare(self, name: str, value: str) -> None:
        inner = _REFERENCE.findall(value)
        if undeclared := [other for other in inner if other not in self._lengths]:
            raise InputError(
                f"the XML entity {name!r} uses {undeclared[0]!r} before that is declared; "
                "save as plain SVG"
            )
        self._lengths[name] = len(value) + sum(self._lengths[other] for other in inner)
        self._total += self._lengths[name] * max(1, self._uses.get(name, 0))
        if self._total > MAX_ENTITY_CHARACTERS:
            raise InputError(_TOO_LONG)


def _bare(name: str) -> str:
    return _OWN_NAMESPACES.sub("", name) if " " in name else name


def _name(reference: str) -> str:
    return re.sub(r"(?is)^url\((.*?)\).*", r"\1", reference.strip()).strip("'\" ")
