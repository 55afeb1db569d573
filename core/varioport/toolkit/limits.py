"""Floors and ceilings in the many ways that people spell them."""

import math
import re
from collections.abc import Callable, Sequence
from dataclasses import replace
from functools import lru_cache
from typing import Literal, NamedTuple

from varioport.model import Airspace, Limit, Reference

__all__ = ["Parsed", "at_sea_level", "parse_limit", "wider"]

Unit = Literal["m", "ft"]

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
    """`doubt` says what had to be guessed; `unitless` that the unit was assumed."""

    limit: Limit
    doubt: str | None = None
    unitless: bool = False


@lru_cache(maxsize=4096)
def parse_limit(text: str, *, floor: bool, unit: Unit = "ft") -> Parsed:
    words = " ".join(text[:200].upper().split())
    bare = re.sub(r"\(.*?\)", "", words).strip()
    parsed = _one(bare, unit)
    if floor and re.fullmatch(rf"{_SEA}|SEA LEVEL", bare):  # as a ceiling, it has lost its figure
        parsed = Parsed(Limit(Reference.MSL, 0, "ft"))
    if parsed and bare != words:
        parsed = parsed._replace(doubt="a remark in a limit is not interpreted")
    if not parsed and (choices := _alternatives(bare, unit)):
        limit, choice = wider(choices, floor=floor)
        parsed = Parsed(limit, f"two limits in one; {choice}")
    parsed = parsed or Parsed(Limit(), "a limit is not understood, and is kept as unknown")
    if words == "UNKNOWN":
        return Parsed(Limit())
    return parsed._replace(limit=replace(parsed.limit, text=text or None))


def wider(limits: Sequence[Limit], *, floor: bool) -> tuple[Limit, str]:
    """The one that protects more airspace, and words for how sure that is."""
    if any(limit.reference is Reference.UNKNOWN for limit in limits):
        text = " / ".join(limit.text or str(limit) for limit in limits)
        return Limit(text=text), "one is not understood, so the limit is unknown"
    # Among equal numbers, height above ground is the higher.
    chosen = (min if floor else max)(limits, key=lambda x: (_rank(x), _is_agl(x)))
    is_sure = _is_agl(chosen) != floor or len(set(map(_is_agl, limits))) == 1
    if is_sure or not chosen.metres:
        return chosen, "the one that protects more airspace is used"
    return chosen, f"the {'lower' if floor else 'higher'} figure is used, which high terrain undoes"


def at_sea_level(airspace: Airspace) -> Airspace:
    """With limits above the ellipsoid moved above sea level, outward all along the boundary."""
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


def _one(words: str, assumed: Unit) -> Parsed | None:
    if re.fullmatch(rf"{_GROUND}( FT)?( AGL| {_GROUND}| {_SEA})?", words):
        return Parsed(Limit(Reference.GROUND, 0, "ft"))
    if re.fullmatch(rf"UNL(IM|IMITED|TD|D)?( FT)?( AGL| STD| {_SEA})?", words):
        return Parsed(Limit(Reference.UNLIMITED))
    if level := _LEVEL.fullmatch(words):
        limit = Limit(Reference.FLIGHT_LEVEL, float(level["number"] or level["early"]), "FL")
        return Parsed(
            limit, level["sea"] and "a flight level marked AMSL is read as a flight level"
        )
    height = _HEIGHT.fullmatch(words)
    if not height:
        return None
    number, doubt = height["number"], None
    if re.fullmatch(r"-?[1-9]\d?[,.']\d{3}|-?\d+ \d{3}", number):
        doubt = "a separator in a limit is read as marking thousands"
        number = re.sub(r"[ ,.']", "", number)
    value = float(number.replace(",", ".").replace("'", ""))
    named = height["unit"] or height["late_unit"]
    unit: Unit = ("m" if named[0] == "M" else "ft") if named else assumed
    return Parsed(Limit(_REFERENCES[height["reference"] or ""], value, unit), doubt, not named)


def _alternatives(words: str, unit: Unit) -> list[Limit]:
    if crossed := re.fullmatch(r"(\d[^/]*)/(\d[^/]*) ([A-Z]+)/([A-Z]+)", words):
        parts = [f"{crossed[1]} {crossed[3]}", f"{crossed[2]} {crossed[4]}"]
    else:
        parts = re.split(r"/| OR ", words)
    parsed = [_one(part.strip(), unit) for part in parts]
    return [each.limit for each in parsed if each] if len(parsed) > 1 and all(parsed) else []
