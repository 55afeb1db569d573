"""Users' text: decoding it, and keeping it from breaking out of a line."""

import re

from varioport._report import Report
from varioport._streams import encoding_of
from varioport.findings import FindingType, Impact

__all__ = ["decoded", "excerpt", "one_line"]

_BREAKS = re.compile("[\x00-\x1f\x7f-\x9f\u2028\u2029\ud800-\udfff]+")
_SPACES_REPLACED = FindingType(
    "text-respaced", Impact.MINOR, "line breaks or tabs in a text became spaces", "{text}"
)
_CHARACTERS_REPLACED = FindingType(
    "characters-replaced",
    Impact.MINOR,
    "characters that the format cannot hold were replaced",
    "{text}",
)


def decoded(data: bytes) -> str:
    """Bytes as text, in whatever encoding they seem to be. For a whole file, use `Source.text`."""
    return data.decode(encoding_of(data), "replace")


def one_line(text: str, report: Report, barred: str = "", stand_in: str = " ") -> str:
    """Control characters become spaces, and those in `barred` become `stand_in`."""
    safe = _BREAKS.sub(" ", text)
    for char in barred:
        safe = safe.replace(char, stand_in)
    if safe != text:
        change = _SPACES_REPLACED if safe.split() == text.split() else _CHARACTERS_REPLACED
        report.add(change(text=excerpt(safe)))
    return safe.strip()


def excerpt(text: str) -> str:
    """Enough of a record to recognise it in a message."""
    return text if len(text) <= 80 else f"{text[:77]}..."
