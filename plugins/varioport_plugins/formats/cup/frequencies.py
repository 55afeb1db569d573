"""CUP's frequency column, which holds one number. Real files also name the station there."""

import re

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
