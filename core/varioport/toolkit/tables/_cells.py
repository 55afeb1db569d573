"""Reads and writes single cells of a table."""

import re

from varioport.findings import Message

_FORMULA = ("=", "+", "-", "@")
_GROUPING = re.compile(r"(?<=\d)[\s'](?=\d{3}(?!\d))")


def figure(text: str, decimal_comma: bool) -> str:
    """A cell's number with a decimal point, and no spaces between thousands. Raises ValueError."""
    if decimal_comma and re.fullmatch(r"(?i)[1-9]\d?\.\d{3} ?[a-z' ]*", text):
        raise ValueError(
            Message("the point in {text!r} could mark decimals or thousands", text=text)
        )
    text = _GROUPING.sub("", text)
    return text.replace(",", ".") if decimal_comma else text


def quote(text: str, guard: str) -> str:
    """A text cell. `guard` goes before anything that a spreadsheet would run as a formula."""
    if text.lstrip("'").startswith(_FORMULA):
        text = guard + text
    return '"' + text.replace('"', '""') + '"' if text else ""


def unguard(text: str) -> str:
    """The cell without the apostrophe that kept it from running as a formula."""
    return text[1:] if text.startswith("'") and text.lstrip("'").startswith(_FORMULA) else text


def heading_key(cell: str) -> str:
    """A heading reduced to its lower-case ASCII letters and digits, for looking it up."""
    return re.sub(r"[^a-z0-9]", "", cell.lower())
