"""The words and numbers that CUP files use."""

import re

COLUMNS = (
    *("name", "code", "country", "lat", "lon", "elev", "style"),
    *("rwdir", "rwlen", "rwwidth", "freq", "desc", "userdata", "pics"),
)
TASKS_HEADING = "-----Related Tasks-----"
UNSET = "???"
# By style number. Style 1 is a plain waypoint, which has no kind.
KINDS = (
    *("unknown", None, "grass airfield", "outlanding", "gliding airfield", "paved airfield"),
    *("mountain pass", "mountain top", "transmitter mast", "VOR", "NDB", "cooling tower", "dam"),
    *("tunnel", "bridge", "power plant", "castle", "intersection", "marker", "reporting point"),
    *("paraglider take-off", "paraglider landing"),
)

_FREQUENCY = re.compile(r"(?<![\d.,])(1\d\d)[.,](\d+)(?!\d)")
_UNIT = re.compile(r"(?i)mhz")


def split_frequency(text: str) -> tuple[str | None, bool]:
    """The first frequency in a text, such as `123.505`, and whether the text says more."""
    found = _FREQUENCY.search(text)
    if not found:
        return None, bool(text)
    rest = _UNIT.sub("", text[: found.start()] + text[found.end() :])
    return f"{found[1]}.{found[2]}", bool(rest.strip())


def with_frequency(description: str | None, text: str) -> str:
    """A description that also keeps the whole text of a frequency."""
    return f"{description or ''} Frequency: {text}".strip()
