"""Writes XML as text, since a tree with an element for each fix would be slow."""

import re

from varioport._report import Report
from varioport.findings import FindingType, Impact

__all__ = ["DECLARATION", "attribute", "decimal", "element", "encode", "escape"]

_FORBIDDEN = re.compile("[\x00-\x08\x0b\x0c\x0e-\x1f\ud800-\udfff\ufffe\uffff]")
_CONTROL_CHARACTERS = FindingType(
    "xml-control-characters",
    Impact.MINOR,
    "control characters, which XML cannot hold, became spaces",
)
DECLARATION = '<?xml version="1.0" encoding="UTF-8"?>\n'


def escape(text: object) -> str:
    """The text, made safe as the content of an XML or HTML element."""
    plain = str(text)
    if "&" in plain or "<" in plain or ">" in plain or "\r" in plain:  # quicker than replacing
        safe = plain.replace("&", "&amp;").replace("<", "&lt;").replace(">", "&gt;")
        return safe.replace("\r", "&#13;")
    return plain


def attribute(text: object) -> str:
    """The text as the value of an attribute, with its quotes."""
    return '"' + escape(text).replace('"', "&quot;") + '"'


def element(tag: str, text: object) -> str:
    """An element with this text, or an empty string for None."""
    return "" if text is None else f"<{tag}>{escape(text)}</{tag}>"


def encode(xml: str, report: Report) -> bytes:
    """The XML as UTF-8. Characters that XML forbids become spaces, which is reported."""
    if xml.replace("\n", "").isprintable():  # as nearly always, and far quicker to find out
        return xml.encode()
    legal, count = _FORBIDDEN.subn(" ", xml)
    if count:
        report.add(_CONTROL_CHARACTERS())
    return legal.encode()


def decimal(value: float, places: int = 7) -> str:
    """A number without trailing zeros, and never in exponent form, which XML schemas refuse."""
    return f"{value:.{places}f}".rstrip("0").rstrip(".")
