"""Parses floors and ceilings in the many ways that people spell them."""

import math
import re
from collections.abc import Callable, Sequence
from dataclasses import replace
from functools import lru_cache, partial
from typing import Literal, NamedTuple

from varioport._internal.reporting.report import Report
from varioport.findings import Finding, FindingType, Impact, Message
from varioport.model import Airspace, Limit, Reference

__all__ = ["Parsed", "at_sea_level", "parse_limit", "read_limit", "wider"]

Unit = Literal["m", "ft"]
_Doubt = Callable[..., Finding] | None

_UNREADABLE = FindingType(
    "limit-unreadable",
    Impact.ALTERED,
    "a limit is not understood, and is kept as unknown",
    "{name}: {text}",
    columns={"name": "Airspace", "text": "Limit"},
)
_REMARK = FindingType(
    "limit-remark", Impact.ALTERED, "a remark in a limit is not interpreted", "{name}: {text}"
)
_ALTERNATIVES = FindingType(
    "limit-alternatives", Impact.ALTERED, "two limits in one; {choice}", "{name}: {text}"
)
_LEVEL_ABOVE_SEA = FindingType(
    "limit-level-above-sea",
    Impact.ALTERED,
    "a flight level marked AMSL is read as a flight level",
    "{name}: {text}",
)
_THOUSANDS = FindingType(
    "limit-thousands-separator",
    Impact.ALTERED,
    "a separator in a limit is read as marking thousands",
    "{name}: {text}",
)
_NO_UNIT = FindingType(
    "limit-without-unit", Impact.ALTERED, "a limit without a unit is read as feet", "{name}: {text}"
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

    Give `unit` if the format has a default. Otherwise a bare number is feet, and a doubt too.
    """
    parsed, doubt = _parse(text, floor, unit or "ft")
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
    bare = re.sub(r"\(.*?\)", "", words).strip()
    reading = _single(bare, unit)
    if floor and re.fullmatch(rf"{_SEA}|SEA LEVEL", bare):  # as a ceiling, it has lost its figure
        reading = _Reading(Limit(Reference.MSL, 0, "ft"))
    if reading and bare != words:
        reading = reading._replace(doubt=_REMARK)
    if not reading and (choices := _alternatives(bare, unit)):
        limit, choice = wider(choices, floor=floor)
        reading = _Reading(limit, partial(_ALTERNATIVES, choice=choice))
    limit, doubt, unitless = reading or _Reading(Limit(), _UNREADABLE)
    problem = doubt(name="", text=text).problem if doubt else None
    return Parsed(replace(limit, text=text or None), problem, unitless), doubt


def wider(limits: Sequence[Limit], *, floor: bool) -> tuple[Limit, str]:
    """The limit that protects more airspace, and a message that says how sure that choice is."""
    if any(limit.reference is Reference.UNKNOWN for limit in limits):
        text = " / ".join(limit.text or str(limit) for limit in limits)
        return Limit(text=text), Message("one is not understood, so the limit is unknown")
    # Among equal numbers, height above ground is the higher.
    chosen = (min if floor else max)(limits, key=lambda x: (_rank(x), _is_agl(x)))
    is_sure = _is_agl(chosen) != floor or len(set(map(_is_agl, limits))) == 1
    if is_sure or not chosen.metres:
        return chosen, Message("the one that protects more airspace is used")
    if floor:
        return chosen, Message("the lower figure is used, which high terrain undoes")
    return chosen, Message("the higher figure is used, which high terrain undoes")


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


def _rank(limit: Limit) -> float:
    return float("inf") if limit.metres is None else limit.metres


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


def _alternatives(words: str, unit: Unit) -> list[Limit]:
    if crossed := re.fullmatch(r"(\d[^/]*)/(\d[^/]*) ([A-Z]+)/([A-Z]+)", words):
        parts = [f"{crossed[1]} {crossed[3]}", f"{crossed[2]} {crossed[4]}"]
    else:
        parts = re.split(r"/| OR ", words)
    parsed = [_single(part.strip(), unit) for part in parts]
    return [each.limit for each in parsed if each] if len(parsed) > 1 and all(parsed) else []
