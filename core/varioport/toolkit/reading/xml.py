"""Parses untrusted XML: no entities, no network and bounded depth. Damage is read past."""

import codecs
import re
from collections.abc import Callable, Iterator
from contextlib import suppress
from dataclasses import replace
from typing import Any, TypeAlias

from lxml import etree

from varioport._streams import MAX_BYTES, Source, require_memory
from varioport.errors import FormatError
from varioport.findings import FindingType, Impact, Message

__all__ = [
    "Element",
    "children",
    "edited",
    "local_name",
    "name_of",
    "parse",
    "parse_whole",
    "text_of",
]

Element: TypeAlias = Any  # lxml's stubs are too strict about what is plainly text
MAX_DEPTH = 256
_CHUNK = 1 << 20
# Bytes of memory for each such character, in the tree and the items made of it.
_COSTS = {b"<": 280, b"=": 130, b",": 100}
_HARVESTED_COSTS = {b"<": 12, b"=": 24}  # the same, where only columns of numbers are kept
_HARVEST_COST = 2000  # bytes for each harvested element, however little it holds
_DECLARATION = re.compile(rb"\s*<\?xml[^>]*>", re.IGNORECASE)
_CODE_PAGE = re.compile(r"""\s*<\?xml[^>]*encoding=["'](?!utf)([\w-]+)""", re.IGNORECASE)
_DOCTYPE = re.compile(
    rb"(?:[^<]|<\?.*?\?>|<!--.*?-->)*+<!DOCTYPE[^>]*(\[|SYSTEM|PUBLIC)", re.DOTALL
)
_BARE_AMPERSAND = re.compile(rb"&(?!(?:amp|lt|gt|quot|apos|#\d+|#x[0-9A-Fa-f]+);)")
_VERBATIM = re.compile(rb"(<!\[CDATA\[.*?(?:\]\]>|\Z)|<!--.*?(?:-->|\Z))", re.DOTALL)
_too_deep = etree.XPath(f"boolean({'/*' * (MAX_DEPTH + 1)})")

_DAMAGED = FindingType(
    "xml-damaged", Impact.SKIPPED, "damaged XML; what could be read is kept", "{cause}"
)
_NAMESPACE = FindingType(
    "xml-namespace", Impact.NOTE, "a fault in the XML's namespaces is passed over", "{cause}"
)
_AMPERSAND = FindingType(
    "xml-bare-ampersand", Impact.MINOR, "an & that starts no entity is read as text"
)


def parse(
    source: Source,
    tag: str = "",
    harvest: Callable[[list[Element]], None] | None = None,
    fold: Callable[[bytes], bytes] = lambda chunk: chunk,
) -> Element:
    """The root element. Damage is reported, and raises FormatError only if nothing can be read.

    To keep the tree small, give `harvest`. It is called during parsing with the `tag` elements that
    have begun since its last call, and takes their finished children out. `fold` may shorten each
    chunk of UTF-8 before it is parsed.
    """
    data = _with_ampersands_escaped(_as_utf8(source), source)
    if _DOCTYPE.match(data):
        raise FormatError(Message("XML entities and external references are not allowed"))
    _refuse_size(data, tag if harvest else "")
    parser = etree.XMLPullParser(
        ["start"] if harvest else [],
        tag=f"{{*}}{tag}" if tag else None,
        encoding="utf-8",
        resolve_entities=False,
        no_network=True,
        recover=True,
        huge_tree=True,  # one line of a long flight is over libxml2's limit; depth is ours to check
        remove_comments=True,
        remove_pis=True,
        remove_blank_text=True,
    )
    declaration = _DECLARATION.match(data)
    root: Element = None
    with suppress(etree.XMLSyntaxError):
        parser.feed(b"\n" * declaration[0].count(b"\n") if declaration else b"")
        for start in range(declaration.end() if declaration else 0, len(data), _CHUNK):
            parser.feed(fold(data[start : start + _CHUNK]))
            if harvest:
                begun = [element for _, element in parser.read_events()]
                root = begun[0] if begun else root
                _refuse_depth(root)
                harvest(begun)
        root = parser.close()
    errors = list(parser.feed_error_log.filter_from_errors())
    if any(error.type == etree.ErrorTypes.ERR_NO_MEMORY for error in errors):
        raise MemoryError  # else a part of the file would pass for all that can be read
    if root is None:
        cause = errors[0].message if errors else Message("it has no elements")
        raise FormatError(Message("not XML: {cause}", cause=cause))
    _refuse_depth(root)
    if harvest:
        harvest([element for _, element in parser.read_events()])
    for error in errors:
        finding_type = _NAMESPACE if error.domain == etree.ErrorDomains.NAMESPACE else _DAMAGED
        source.report.add(finding_type(cause=error.message.strip(), line=error.line))
    return root.getroottree().getroot()


def parse_whole(source: Source) -> Element:
    """The root of a file that `parse` has read, with its comments and spacing, for editing it."""
    data = _DECLARATION.sub(b"", _with_ampersands_escaped(_as_utf8(source), source), count=1)
    parser = etree.XMLParser(
        resolve_entities=False, strip_cdata=False, recover=True, huge_tree=True
    )
    return etree.fromstring(data, parser)


def edited(source: Source, root: Element) -> bytes:
    """The content of a file whose root has been edited, with its own declaration and encoding."""
    declaration = re.match(r"\s*<\?xml[^>]*>\s*", source.head)
    nodes = [*reversed(list(root.itersiblings(preceding=True))), root, *root.itersiblings()]
    text = "".join(etree.tostring(node, encoding="unicode") + "\n" for node in nodes)
    text = (declaration[0] if declaration else "") + text
    if code_page := _declared_code_page(source):
        text = text.encode(code_page, "xmlcharrefreplace").decode(code_page)
        source = replace(source, options={"encoding": code_page})
    return source.encode(text)


def _refuse_size(data: bytes, harvested_tag: str) -> None:
    """Estimate the memory from the markup. What is harvested costs far less than what stays."""
    if len(data) * (3 + max(_COSTS.values())) <= MAX_BYTES:
        return

    def cost(costs: dict[bytes, int], start: int, end: int) -> int:
        return sum(data.count(mark, start, end) * each for mark, each in costs.items())

    estimate, position = 3 * len(data), 0
    for start, end in _contents(data, harvested_tag) if harvested_tag else ():
        estimate += cost(_COSTS, position, start) + cost(_HARVESTED_COSTS, start, end)
        estimate, position = estimate + _HARVEST_COST, end
    require_memory(estimate + cost(_COSTS, position, len(data)))


def _contents(data: bytes, tag: str) -> Iterator[tuple[int, int]]:
    """Where the content of each `tag` element starts and ends. A cut file ends the last one."""
    start = None
    for match in re.finditer(rb"%s(?:\s[^<>]*)?>" % re.escape(tag.encode()), data):
        before = data[max(match.start() - 40, 0) : match.start()]
        if not (opening := re.search(rb"<(/?)(?:[\w.-]+:)?\Z", before)):
            continue
        if opening[1] and start is not None:
            yield start, match.start()
            start = None
        elif not opening[1] and start is None and not match[0].endswith(b"/>"):
            start = match.end()
    if start is not None:
        yield start, len(data)


def _refuse_depth(element: Element) -> None:
    if element is not None and _too_deep(element):
        raise FormatError(
            Message("XML is nested deeper than the limit of {limit}", limit=MAX_DEPTH)
        )


def _with_ampersands_escaped(data: bytes, source: Source) -> bytes:
    """Escape each bare `&`, the commonest fault in typed XML, at which the parser drops text."""
    if not _BARE_AMPERSAND.search(data):
        return data
    pieces = _VERBATIM.split(data)
    mended = [_BARE_AMPERSAND.sub(b"&amp;", piece) for piece in pieces[::2]]
    if mended != pieces[::2]:
        source.report.add(_AMPERSAND())
    pieces[::2] = mended
    return b"".join(pieces)


def _as_utf8(source: Source) -> bytes:
    if code_page := _declared_code_page(source):
        return source.data.decode(code_page).encode()
    if not source.options.get("encoding") and source.encoding.startswith("utf-8"):
        return source.data.removeprefix(codecs.BOM_UTF8)  # an older libxml2 stumbles over it
    return source.text.encode("utf-8", "replace")


def _declared_code_page(source: Source) -> str | None:
    """It counts only if the bytes are not Unicode, as editors leave the declaration behind."""
    if source.options.get("encoding") or not (declared := _CODE_PAGE.match(source.head)):
        return None
    with suppress(LookupError, UnicodeError):
        if source.data.decode(declared[1]).isascii() or not source.encoding.startswith("utf"):
            return declared[1]
    return None


def name_of(element: Element) -> str:
    """The element's name, without its namespace."""
    return local_name(element.tag)


def local_name(tag: object) -> str:
    """The tag without its namespace, or a prefix that was never declared."""
    return str(tag).rpartition("}")[2].rpartition(":")[2]


def children(element: Element, name: str) -> list[Element]:
    """The children of this name, in any namespace."""
    return [child for child in element if name_of(child) == name]


def text_of(element: Element, name: str) -> str | None:
    """The stripped text of the first child of this name; None if there is none."""
    return (element.findtext(f"{{*}}{name}") or "").strip() or None
