"""Latitudes and longitudes as people type them."""

import re

from varioport.toolkit.coordinates import signed, unpack_one

_DECIMAL = re.compile(r"[-+]?(?:[0-9]++(?:\.[0-9]++)?|\.[0-9]++)(?:[eE][-+][0-9]+)?")
_PLAIN = {
    **{0xFEE0 + code: code for code in range(0x21, 0x7F)},  # as East Asian keyboards type them
    **dict.fromkeys([*range(0x2010, 0x2016), 0x2212], ord("-")),
}
_PAIRS = [
    re.compile(pattern, re.IGNORECASE)
    for pattern in (
        r"([NS][^A-Z]+?)[\s,;/]*([EW][^A-Z]+)",
        r"([^A-Z]+[NS])[\s,;/]*([^A-Z]+[EW])",
        r"(\S?\d+\.\d+°?)[\s,;/]+(\S?\d+\.\d+°?)",
    )
]


def angle(text: str, hemispheres: str) -> float:
    """Decimal degrees, degrees with minutes and seconds, or ddmm.mmmN. Raises ValueError."""
    if _DECIMAL.fullmatch(text):
        return float(text)
    text = text.upper().translate(_PLAIN).replace(",", ".")
    if _DECIMAL.fullmatch(text):
        return float(text)
    if re.fullmatch(r"\d{4,5}\.\d+\s?[NSEW]", text):
        return unpack_one(text, hemispheres)
    parts = [float(part) for part in re.findall(r"\d+\.?\d*|\.\d+", text)]
    letters = "".join(re.findall("[A-Z]", text))
    if (
        not 1 <= len(parts) <= 3
        or letters not in ("", *hemispheres)
        or re.search(r"[()\[\]]|\d\W*-\W*$", text)  # a minus sign, as accountants write it
        or max(parts[1:], default=0) > 60
        or (len(parts) > 1 and parts[0] % 1)
    ):
        raise ValueError(f"{text!r} is no {'latitude' if hemispheres == 'NS' else 'longitude'}")
    degrees = sum(part / 60**place for place, part in enumerate(parts))
    return signed(degrees, "S" if text.startswith("-") else letters or "N")


def halves(text: str) -> tuple[str, str]:
    """The latitude and the longitude of a cell that has both. Raises ValueError."""
    for pattern in _PAIRS if len(text) < 100 else ():
        if match := pattern.fullmatch(text):
            return match[1].strip(), match[2].strip()
    raise ValueError(f"{text[:40]!r} is no latitude and longitude")
