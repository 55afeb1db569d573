"""The grammar of a position as people write it. It must match the whole text."""

import re
from collections.abc import Iterator
from typing import NamedTuple

from varioport.findings import Message
from varioport.model import Position

_LONGEST = 100
_DECIMAL = re.compile(r"[-+]?(?:[0-9]++(?:\.[0-9]*+)?|\.[0-9]++)(?:[eE][-+][0-9]{1,2})?")
_PLAIN_CHARACTERS: dict[int, str] = {
    **{0xFEE0 + code: chr(code) for code in range(0x21, 0x7F)},  # from East Asian keyboards
    **dict.fromkeys([*range(0x2010, 0x2016), 0x2212], "-"),
    **dict.fromkeys([0xFEFF, *range(0x200B, 0x2010)], ""),  # invisible, and copied from the web
    # The last five are what a wrong encoding makes of the degree sign.
    **dict.fromkeys(map(ord, "º˚⁰^*度\ufffd?øØ∞"), "°"),
    **dict.fromkeys(map(ord, "\u2032\u2018\u2019\u02b9\u02bc\u00b4`分"), "'"),
    **dict.fromkeys(map(ord, "\u2033\u201c\u201d\u02ba秒"), '"'),
}
_QUOTED = re.compile(r"""=?"(.*)"|'(.*)'|['~≈@] ?(.*)""")  # as spreadsheets mark text
_BRACKETED = re.compile(r"\((.*)\)|\[(.*)\]|\{(.*)\}|(.*)[,;/]")
_SIGNED = re.compile(
    r"(?:(?P<before>[NSEW])[.:]? ?)?(?P<sign>[-+]?) ?(?P<size>.+?)"
    r"(?:[.:]? ?(?P<after>[NSEW])\.?)?"
)
_HEMISPHERE_INSIDE = re.compile(r"([0-9]+°) ?([NSEW]) ?([0-9][0-9.'\" ]*['\"])")  # 46°N48'

_NUMBER = r"[0-9]+(?:\.[0-9]*)?|\.[0-9]+"
_AFTER_DEGREES = r"(?: ?[°'][:-]? ?| ?[:;/_-] ?| |\. (?=[0-9]+\. ))"
_AFTER_MINUTES = r"(?: ?'[:-]? ?| ?[:;/_-] ?|\.? )"
_SIZES = [
    re.compile(pattern)
    for pattern in (
        rf"(?P<degrees>{_NUMBER})(?: ?°)?",
        rf"(?P<degrees>[0-9]+){_AFTER_DEGREES}(?P<minutes>[0-9]+(?:\.[0-9]*)?)(?: ?')?",
        r'(?P<degrees>[0-9]+)° ?(?P<minutes>[0-9]+\.[0-9]+)"',
        rf"(?P<degrees>[0-9]+){_AFTER_DEGREES}(?P<minutes>[0-9]+)' ?(?P<decimals>\.[0-9]+)",
        rf"(?P<degrees>[0-9]+){_AFTER_DEGREES}(?P<minutes>[0-9]+){_AFTER_MINUTES}"
        r"""(?P<seconds>[0-9]+(?:\.[0-9]*)?)(?: ?["'])?""",
        # With points alone, two last digits are seconds, and more are decimals of the minutes.
        r"(?P<degrees>[0-9]+)\.(?P<minutes>[0-9]{2})\.(?P<seconds>[0-9]{2}(?:\.[0-9]+)?)",
        r"(?P<degrees>[0-9]+)\.(?P<minutes>[0-9]{2}\.[0-9]{3,})",
    )
]
# Digits without separators count only beside a hemisphere: 4648.600N, 4648N and 464836N.
_PACKED_SIZES = {
    axis: [
        re.compile(r"(?P<degrees>[0-9]{2,3})(?P<minutes>[0-9]{2}\.[0-9]+)"),
        re.compile(
            r"(?P<degrees>[0-9]{2,3})(?P<minutes>[0-9]{2})(?P<seconds>[0-9]{2}(?:\.[0-9]+)?)"
        ),
        re.compile(rf"(?P<degrees>[0-9]{{{width}}})(?P<minutes>[0-9]{{2}})"),
    ]
    for axis, width in (("NS", 2), ("EW", 3))
}
# A dash that is joined to a hemisphere, as in 46.8N-8.2E, could be a separator or a sign.
_BETWEEN_ANGLES = re.compile(
    r""" ?[,;/|]+ ?| - | (?!- )|(?<=[NSEW°'"])(?! ?-)|(?=[NSEW])|(?<=[0-9])(?=[-+])"""
)


# Both angles of a position with hemispheres, which follow their numbers or else precede them.
_LEADING = re.compile(
    r"([0-9][^NSEW]*[NSEW])[ ,:/.]*([0-9][^NSEW]*[NSEW])"
    r"""|([NSEW][^NSEW]+?)[ ,]*([NSEW] ?[0-9](?:[0-9.:°'" ]|,(?=[0-9]))*)"""
)


class LeadingPosition(NamedTuple):
    """A position at the start of a record. `sixtieths` has its minutes and seconds as written."""

    position: Position
    rest: str
    sixtieths: tuple[str, ...]


class _Angle(NamedTuple):
    degrees: float
    has_hemisphere: bool
    sixtieths: tuple[str, ...] = ()


def parse_angle(text: str, axis: str) -> float:
    """Degrees from a written latitude (`axis` is "NS") or longitude ("EW"). Raises ValueError.

    It takes `-46.81`, `46,81 S`, `S 46°48.6'`, `46:48:36S`, `46.48.36S`, `4648.600S` and
    `464836S`. Whether the result lies on the earth is left to `Position.checked`.
    """
    if _DECIMAL.fullmatch(text):
        return float(text)
    if len(text) <= _LONGEST and (angle := _angle(_normalised(text), axis)):
        return angle.degrees
    if axis == "NS":
        raise ValueError(Message("{text!r} is no latitude", text=text[:40]))
    raise ValueError(Message("{text!r} is no longitude", text=text[:40]))


def parse_position(text: str, *, lon_first: bool = False) -> Position:
    """A latitude and a longitude, each as `parse_angle` takes it. Raises ValueError.

    If both have the letter of their hemisphere, they may come in any order. Otherwise the latitude
    comes first, or with `lon_first` the longitude. Text that can be read in two ways, such as
    `46 48 8`, is refused.
    """
    readings = set(_readings(text, lon_first)) if len(text) <= _LONGEST else set()
    if len(readings) > 1:
        readings = {(lat, lon) for lat, lon in readings if len(lat.sixtieths) == len(lon.sixtieths)}
    if len(readings) != 1:
        raise ValueError(Message("{text!r} is no latitude and longitude", text=text[:40]))
    [(lat, lon)] = readings
    return Position.checked(lat.degrees, lon.degrees)


def leading_position(text: str) -> LeadingPosition | None:
    """The position with hemispheres that a record begins with, or None.

    It takes up to 99 minutes or seconds and carries them over, so the caller must judge
    `sixtieths`. Raises ValueError if the position is not on Earth.
    """
    text = _normalised(text[: 3 * _LONGEST])
    if match := _LEADING.match(text):
        angles = [each.strip(" ,") for each in match.groups() if each]
        for north, east in (angles, angles[::-1]):
            if (lat := _angle(north, "NS", most=99)) and (lon := _angle(east, "EW", most=99)):
                position = Position.checked(lat.degrees, lon.degrees)
                return LeadingPosition(position, text[match.end() :], lat.sixtieths + lon.sixtieths)
    return None


def _normalised(text: str) -> str:
    plain = (
        text.replace("Â°", "°").translate(_PLAIN_CHARACTERS).replace("''", '"').replace('""', '"')
    )
    return _unwrapped(" ".join(plain.upper().split()), _QUOTED)


def _unwrapped(text: str, wrapper: re.Pattern[str]) -> str:
    match = wrapper.fullmatch(text)
    return match[match.lastindex or 0].strip() if match else text


def _readings(text: str, lon_first: bool) -> Iterator[tuple[_Angle, _Angle]]:
    """The latitude and longitude for each place at which the text can be cut in two."""
    text = re.sub(r'" ?([,;]) ?"', r"\1", _unwrapped(_normalised(text), _BRACKETED))
    for cut in _BETWEEN_ANGLES.finditer(text):
        left, right = text[: cut.start()], text[cut.end() :]
        if not _can_divide(left, cut[0], right):
            continue
        if lon_first:
            left, right = right, left
        lat, lon = _angle(left, "NS"), _angle(right, "EW")
        if lat and lon and lat.has_hemisphere == lon.has_hemisphere:
            yield lat, lon
        lat, lon = _angle(right, "NS"), _angle(left, "EW")
        if lat and lon and lat.has_hemisphere and lon.has_hemisphere:
            yield lat, lon


def _can_divide(left: str, separator: str, right: str) -> bool:
    both = left + right
    if "." in both and "," in both:
        return False  # a third number, since the decimal mark is a point
    if separator == " - ":
        return bool(re.search("[NSEW]", left))  # without hemispheres, the dash could be a sign
    if not separator and right.startswith(("+", "-")):
        return left.startswith(("+", "-"))  # as in ISO 6709: +46.8-008.2
    are_minutes = re.fullmatch(r"[^.,]*°.*", left) and "°" not in right  # as in 46°48
    return bool(separator.strip() or not are_minutes)


def _angle(text: str, axis: str, most: int = 60) -> _Angle | None:
    """Programs that round without carrying write 60 minutes or seconds, so `most` includes it."""
    text = text.replace(",", ".")
    if inside := _HEMISPHERE_INSIDE.fullmatch(text):
        text = inside.expand(r"\1\3\2")
    if _DECIMAL.fullmatch(text):
        return _Angle(float(text), False)
    if not (signed := _SIGNED.fullmatch(text)):
        return None
    hemisphere = (signed["before"] or "") + (signed["after"] or "")
    if hemisphere not in ("", *axis):
        return None
    patterns = [*_PACKED_SIZES[axis], *_SIZES] if hemisphere else _SIZES
    if not (match := next(filter(None, (p.fullmatch(signed["size"]) for p in patterns)), None)):
        return None
    found = {name: digits for name, digits in match.groupdict().items() if digits}
    minutes = float(found.get("minutes", "0") + found.pop("decimals", ""))
    seconds = float(found.get("seconds", "0"))
    if max(minutes, seconds) > most:
        return None
    size = float(found.pop("degrees"))
    if found:  # in billionths of a minute, so that equal positions come out equal
        size = round((size * 60 + minutes + seconds / 60) * 1e9) / 60e9
    is_negative = signed["sign"] == "-" or hemisphere in ("S", "W")
    return _Angle(-size if is_negative else size, bool(hemisphere), tuple(found.values()))
