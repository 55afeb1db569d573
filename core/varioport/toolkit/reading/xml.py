"""XML from strangers: no entities, no network, bounded depth, and as much as can be saved."""

import re
from collections.abc import Callable
from contextlib import suppress
from typing import Any, TypeAlias

from lxml import etree

from varioport._internal.io import memory_limit
from varioport._internal.io.streams import Source
from varioport.errors import FormatError

__all__ = ["Element", "children", "local_name", "name_of", "parse", "text_of"]

Element: TypeAlias = Any  # lxml's stubs are too strict about what is plainly text
MAX_DEPTH = 256
_CHUNK = 1 << 20
# Bytes of memory for each such character, in the tree and the items made of it.
_COSTS = {b"<": 280, b"=": 130, b",": 100}
_DECLARATION = re.compile(rb"(?:\xef\xbb\xbf)?\s*<\?xml[^>]*>", re.IGNORECASE)
_DOCTYPE = re.compile(
    rb"(?:[^<]|<\?.*?\?>|<!--.*?-->)*+<!DOCTYPE[^>]*(\[|SYSTEM|PUBLIC)", re.DOTALL
)
_BARE_AMPERSAND = re.compile(rb"&(?!(?:amp|lt|gt|quot|apos|#\d+|#x[0-9A-Fa-f]+);)")
_VERBATIM = re.compile(rb"(<!\[CDATA\[.*?(?:\]\]>|\Z)|<!--.*?(?:-->|\Z))", re.DOTALL)
_too_deep = etree.XPath(f"boolean({'/*' * (MAX_DEPTH + 1)})")


def parse(
    source: Source,
    tag: str = "",
    harvest: Callable[[list[Element]], None] | None = None,
    fold: Callable[[bytes], bytes] = lambda chunk: chunk,
) -> Element:
    """The root. While parsing, `harvest` is handed the `tag` elements begun since its last call,
    and may take finished children out of them to keep the tree small. `fold` may shorten each
    chunk of UTF-8 before it is parsed.
    """
    data = _with_ampersands_escaped(_as_utf8(source), source)
    if _DOCTYPE.match(data):
        raise FormatError("XML entities and external references are not allowed")
    if not (harvest and tag.encode() in data):  # else most of the tree is given up as it is read
        _refuse_size(data)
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
    if root is None:
        raise FormatError(f"not XML: {errors[0].message if errors else 'it has no elements'}")
    _refuse_depth(root)
    if harvest:
        harvest([element for _, element in parser.read_events()])
    for error in errors:
        harmless = error.domain == etree.ErrorDomains.NAMESPACE
        tell = source.report.note if harmless else source.report.error
        tell("damaged XML; what could be read is kept", error.message.strip(), error.line)
    return root.getroottree().getroot()


def _refuse_size(data: bytes) -> None:
    if (
        len(data) * (3 + max(_COSTS.values())) > memory_limit.MAX_BYTES
    ):  # else there is no need to count
        memory_limit.require(
            3 * len(data) + sum(data.count(c) * cost for c, cost in _COSTS.items())
        )


def _refuse_depth(element: Element) -> None:
    if element is not None and _too_deep(element):
        raise FormatError(f"XML is nested deeper than the limit of {MAX_DEPTH}")


def _with_ampersands_escaped(data: bytes, source: Source) -> bytes:
    """The commonest fault of XML typed by hand; the parser would drop text over it."""
    if not _BARE_AMPERSAND.search(data):
        return data
    pieces = _VERBATIM.split(data)
    mended = [_BARE_AMPERSAND.sub(b"&amp;", piece) for piece in pieces[::2]]
    if mended != pieces[::2]:
        source.report.warn("an & that starts no entity is read as text")
    pieces[::2] = mended
    return b"".join(pieces)


def _as_utf8(source: Source) -> bytes:
    data = source.data
    if source.options.get("encoding") or b"\0" in data[:64]:
        return source.text.encode("utf-8", "replace")
    with suppress(UnicodeDecodeError):
        if data.isascii() or data.decode("utf-8"):
            return data
    declared = re.match(
        r"""\s*<\?xml[^>]*encoding=["'](?!utf)([\w-]+)""", source.head, re.IGNORECASE
    )
    with suppress(LookupError, UnicodeError):
        if declared:
            return data.decode(declared[1]).encode()
    return source.text.encode("utf-8", "replace")


def name_of(element: Element) -> str:
    return local_name(element.tag)


def local_name(tag: object) -> str:
    """The tag without its namespace, or a prefix that was never declared."""
    return str(tag).rpartition("}")[2].rpartition(":")[2]


def children(element: Element, name: str) -> list[Element]:
    return [child for child in element if name_of(child) == name]


def text_of(element: Element, name: str) -> str | None:
    return (element.findtext(f"{{*}}{name}") or "").strip() or None
