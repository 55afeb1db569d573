"""Parses floors and ceilings in the many ways that people spell them."""

import math
import re
from collections.abc import Callable, Sequence
from dataclasses import replace
from functools import lru_cache, partial
from typing import Literal, NamedTuple

from varioport._report import Report
from varioport.findings import Finding, FindingType, Hint, Impact, Message, OptionRef, Text
from varioport.model import Airspace, Limit, Reference
from varioport.toolkit.classes import DOUBT
from varioport.toolkit.units import FOOT

__all__ = ["UNIT_HINT", "Parsed", "at_sea_level", "parse_limit", "read_limit", "wider"]

Unit = Literal["m", "ft"]
_Doubt = Callable[..., Finding] | None

_UNREADABLE = FindingType(
    "limit-unreadable",
    Impact.ALTERED,
    "a limit is not understood, and is kept as unknown",
    "{name}: {text}",
    columns={"name": "Airspace", "text": "Limit"},
)
_VARIABLE = FindingType(
    "limit-variable",
    Impact.MINOR,
    "a limit has no fixed height, so the airspace counts at any height on that side",
    "{name}: {text}",
)
_REMARK = FindingType(
    "limit-remark", Impact.ALTERED, "a remark in a limit is not interpreted", "{name}: {text}"
)
_ALTERNATIVES = FindingType(
    "limit-alternatives", Impact.MINOR, "two limits in one; {choice}", "{name}: {text}"
)
_LEVEL_ABOVE_SEA = FindingType(
    "limit-level-above-sea",
    Impact.MINOR,
    "a flight level marked AMSL is read as a flight level",
    "{name}: {text}",
)
_THOUSANDS = FindingType(
    "limit-thousands-separator",
    Impact.MINOR,
    "a separator in a limit is read as marking thousands",
    "{name}: {text}",
)
UNIT_HINT = Hint(
    "If you know the unit, give {feet} or {metres}.",
    feet=OptionRef("unit", "ft", "source"),
    metres=OptionRef("unit", "m", "source"),
)
_NO_UNIT = FindingType(
    "limit-without-unit",
    Impact.ALTERED,
    "a limit has no unit. To hold for both, a floor is read as feet and a ceiling as metres",
    "{name}: {text}",
    hints=[UNIT_HINT],
)

_REFERENCES = {
    **dict.fromkeys(("AGL", "AGND", "ASFC", "SFC", "GND", "AAL", "GROUND"), Reference.GROUND),
    **dict.fromkeys(("MSL", "AMSL", "ASL", "ALT", "QNH", ""), Reference.MSL),
    "STD": Reference.FLIGHT_LEVEL,
    "WGS84": Reference.ELLIPSOID,
}
_SEA = r"(?:A?MSL|ASL)"
_GROUND = r"(?:GND|SFC|GROUND|SURFACE)"
_LEVEL = re.compile(
    r"(?:(?:FL|FLIGHT LEVEL)[ .-]?(?P<number>\d{1,4}(?:\.\d{1,9})?)|(?P<early>\d{1,4}) ?FL)"
    rf" ?(?:STD|(?P<sea>{_SEA}|ALT))?"
)
_UNIT = r"(?:FEET|FT|F|'|METERS?|METRES?|M(?!SL))"
_HEIGHT = re.compile(
    rf"(?P<number>-?\d{{1,3}}(?:[ ,.']\d{{3}})(?!\d)|-?\d{{1,7}}(?:[.,]\d{{1,9}})?) ?"
    rf"(?P<unit>{_UNIT})?\.? ?"
    rf"(?P<reference>{'|'.join(filter(None, _REFERENCES))})? ?(?P<late_unit>{_UNIT})?"
)


class Parsed(NamedTuple):
    """A limit as read. `doubt` says what had to be guessed, and `unitless` that it had no unit."""

    limit: Limit
    doubt: str | None = None
    unitless: bool = False


class _Reading(NamedTuple):
    limit: Limit
    doubt: _Doubt = None
    unitless: bool = False


def parse_limit(text: str, *, floor: bool, unit: Unit = "ft") -> Parsed:
    """The limit that a text such as `FL95` or `300m AGL` means. It never raises: a text that is
    not understood gives an unknown limit. `unit` applies if the text names none.
    """
    return _parse(text, floor, unit)[0]


def read_limit(
    text: str,
    name: str,
    report: Report,
    *,
    floor: bool,
    unit: Unit | None = None,
    line: int | None = None,
) -> Parsed:
    """As `parse_limit`, and report any doubt about this limit of the airspace called `name`.

    Give `unit` if the format has a default. Otherwise a bare number is a doubt too, and gets the
    unit that makes the airspace larger.
    """
    parsed, doubt = _parse(text, floor, unit or ("ft" if floor else "m"))
    if not doubt and not unit and parsed.unitless and parsed.limit.value:
        doubt = _NO_UNIT
    if doubt:
        report.add(doubt(name=name, text=text, line=line))
    return parsed


@lru_cache(maxsize=4096)
def _parse(text: str, floor: bool, unit: Unit) -> tuple[Parsed, _Doubt]:
    words = " ".join(text[:200].upper().split())
    if words == "UNKNOWN":
        return Parsed(Limit()), None
    words = words.rstrip("-,;. ") or words
    bare = re.sub(r"\(.*?\)", "", words).strip()
    reading = _single(bare, unit)
    if floor and re.fullmatch(rf"{_SEA}|SEA LEVEL", bare):  # as a ceiling, it has lost its figure
        reading = _Reading(Limit(Reference.MSL, 0, "ft"))
    elif re.fullmatch(r"(BY )?NOTAM|BCTA( FT)?|VAR(IABLE)?|VRBL", bare):  # BCTA: base of the CTA
        reading = _Reading(Limit(), _VARIABLE)
    if reading and bare != words:
        reading = reading._replace(doubt=_REMARK)
    if not reading and (choices := _alternatives(bare, unit)):
        limit, choice = wider([each.limit for each in choices], floor=floor)
        unitless = all(each.unitless for each in choices)
        reading = _Reading(limit, partial(_ALTERNATIVES, choice=choice), unitless)
    limit, doubt, unitless = reading or _Reading(Limit(), _UNREADABLE)
    problem = doubt(name="", text=text).problem if doubt else None
    return Parsed(replace(limit, text=text or None), problem, unitless), doubt


def wider(limits: Sequence[Limit], *, floor: bool) -> tuple[Limit, Text]:
    """The limit that holds for all of these on any terrain and in any weather, and a message."""
    text = " / ".join(limit.text or str(limit) for limit in limits)
    if any(limit.reference is Reference.UNKNOWN for limit in limits):
        return Limit(text=text), Message("one is not understood, so the limit is unknown")
    told = Message("the limit that holds for both is used")
    if len({limit.reference for limit in limits}) == 1:
        return (min if floor else max)(limits, key=_lowest), told
    if floor:
        chosen = min(limits, key=_lowest)
        bound = _lowest(chosen)
        is_lowest = all(_highest(chosen) <= _lowest(each) for each in limits if each is not chosen)
        if is_lowest or bound == -math.inf:
            return chosen, told
        return _in_unit_of(chosen, bound, Reference.MSL, math.floor, text), told
    chosen = max(limits, key=lambda each: _lowest(each) + 2 * _doubt(each))
    bound = _lowest(chosen) + 2 * _doubt(chosen)
    is_highest = all(_lowest(chosen) >= _highest(each) for each in limits if each is not chosen)
    if is_highest or bound == -math.inf:
        return chosen, told
    # The ground is never below the sea, so a figure is higher above ground than above sea level.
    reference = Reference.GROUND if any(map(_is_agl, limits)) else Reference.MSL
    return _in_unit_of(chosen, bound, reference, math.ceil, text), told


def _doubt(limit: Limit) -> float:
    return DOUBT.get(limit.reference, 0)


def _lowest(limit: Limit) -> float:
    """The least altitude at which a limit can lie. The ground itself is below all others."""
    if limit.metres is None:
        return math.inf
    return -math.inf if str(limit) == "GND" else limit.metres - _doubt(limit)


def _highest(limit: Limit) -> float:
    return math.inf if _is_agl(limit) else _lowest(limit) + 2 * _doubt(limit)


def _in_unit_of(
    model: Limit, metres: float, reference: Reference, outward: Callable[[float], int], text: str
) -> Limit:
    if model.unit == "m":
        return Limit(reference, outward(round(metres, 6)), "m", text)
    return Limit(reference, outward(round(metres / FOOT, 6)), "ft", text)


def at_sea_level(airspace: Airspace) -> Airspace:
    """The airspace with its limits above the ellipsoid converted to sea level, never narrower."""
    if Reference.ELLIPSOID not in (airspace.floor.reference, airspace.ceiling.reference):
        return airspace
    from varioport.toolkit import geoid, geometry  # they load NumPy

    sea = geoid.height(*geometry.outline(airspace.boundary).T)

    def moved(limit: Limit, by: float, outward: Callable[[float], int]) -> Limit:
        if limit.reference is not Reference.ELLIPSOID or limit.metres is None:
            return limit
        return Limit(Reference.MSL, outward(limit.metres - by), "m")

    return replace(
        airspace,
        floor=moved(airspace.floor, sea.max(), math.floor),
        ceiling=moved(airspace.ceiling, sea.min(), math.ceil),
    )


def _is_agl(limit: Limit) -> bool:
    return limit.reference is Reference.GROUND


def _single(words: str, assumed: Unit) -> _Reading | None:
    if re.fullmatch(rf"{_GROUND}( FT)?( AGL| {_GROUND}| {_SEA})?", words):
        return _Reading(Limit(Reference.GROUND, 0, "ft"))
    if re.fullmatch(rf"UNL(IM|IMITED|TD|D)?( FT)?( AGL| STD| {_SEA})?", words):
        return _Reading(Limit(Reference.UNLIMITED))
    if level := _LEVEL.fullmatch(words):
        limit = Limit(Reference.FLIGHT_LEVEL, float(level["number"] or level["early"]), "FL")
        return _Reading(limit, _LEVEL_ABOVE_SEA if level["sea"] else None)
    height = _HEIGHT.fullmatch(words)
    if not height:
        return None
    number, doubt = height["number"], None
    if re.fullmatch(r"-?[1-9]\d?[,.']\d{3}|-?\d+ \d{3}", number):
        doubt = _THOUSANDS
        number = re.sub(r"[ ,.']", "", number)
    value = float(number.replace(",", ".").replace("'", ""))
    named = height["unit"] or height["late_unit"]
    unit: Unit = ("m" if named[0] == "M" else "ft") if named else assumed
    return _Reading(Limit(_REFERENCES[height["reference"] or ""], value, unit), doubt, not named)


def _alternatives(words: str, unit: Unit) -> list[_Reading]:
    """The readings of `900m/FL65`, `1000/1650 ft GND/MSL` or `1000 ft AGL-AMSL`."""
    if crossed := re.fullmatch(
        r"(\d[^/]*?)(?: ?/ ?(\d[^/]*?))? ([A-Z]{3,}) ?[/-] ?([A-Z]+)", words
    ):
        parts = [f"{crossed[1]} {crossed[3]}", f"{crossed[2] or crossed[1]} {crossed[4]}"]
    else:
        parts = re.split(r"/| OR ", words)
    readings = [_single(part.strip(), unit) for part in parts]
    if len(parts) < 2 or not all(readings):
        return []
    if crossed and (last := readings[-1]) and last.limit.unit == "m":  # one unit for both figures
        readings[0] = _single(parts[0], "m")
    return [each for each in readings if each]
