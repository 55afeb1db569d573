"""XML as text, since a tree with an element for each fix would be slow."""

import re

from varioport._internal.reporting.report import Report

__all__ = ["DECLARATION", "attribute", "decimal", "element", "encode", "escape"]

_FORBIDDEN = re.compile("[\x00-\x08\x0b\x0c\x0e-\x1f\ud800-\udfff\ufffe\uffff]")
DECLARATION = '<?xml version="1.0" encoding="UTF-8"?>\n'


def escape(text: object) -> str:
    """Safe as the content of an XML or HTML element."""
    safe = str(text).replace("&", "&amp;").replace("<", "&lt;").replace(">", "&gt;")
    return safe.replace("\r", "&#13;")


def attribute(text: object) -> str:
    return '"' + escape(text).replace('"', "&quot;") + '"'


def element(tag: str, text: object) -> str:
    """Nothing for None."""
    return "" if text is None else f"<{tag}>{escape(text)}</{tag}>"


def encode(xml: str, report: Report) -> bytes:
    if xml.replace("\n", "").isprintable():  # as nearly always, and far quicker to find out
        return xml.encode()
    legal, count = _FORBIDDEN.subn(" ", xml)
    if count:
        report.warn("control characters, which XML cannot hold, became spaces")
    return legal.encode()


def decimal(value: float, places: int = 7) -> str:
    """Never in exponent form, which XML schemas refuse."""
    return f"{value:.{places}f}".rstrip("0").rstrip(".")
