"""Reads openAIP's airports, flying sites, navigation aids and other points.

No property says which of these a point is, and `type` has another meaning in each.
"""

import re
from collections.abc import Iterator, Mapping
from dataclasses import replace
from typing import Any

from varioport import Report, Waypoint
from varioport.model import Airfield
from varioport.toolkit.reading.json import WRONG_SHAPE, explain
from varioport.toolkit.units import number
from varioport_plugins.formats.geojson.openaip.values import (
    BOOKKEEPING,
    by_priority,
    code,
    frequency_of,
    metres,
    other_radios,
    structure,
    text_of,
)
from varioport_plugins.formats.geojson.properties import PROPERTY_UNREADABLE

_AIRPORT_SIGNS = {"traffictype", "icaocode", "runways", "frequencies", "ppr", "winchonly"}
_SITE_SIGNS = {"suitablewinddirection", "certified", "access"}
_SITES = {0: "paraglider take-off", 1: "paraglider landing"}
_NO_LANDING = {4: "heliport", 7: "heliport", 8: "closed airfield", 10: "water airfield"}
_AIRPORTS = _NO_LANDING | {1: "gliding airfield", 11: "outlanding", 12: "outlanding"}
_USUALLY_PAVED = {0, 3, 5, 9}  # military, international and IFR
_PAVED = {0, 1}
_UNKNOWN_SURFACE = 22
_FLAGS = {"ppr": "PPR", "private": "private", "winchonly": "winch only"}
_FLAGS |= {"skydiveactivity": "parachuting"}
PLACE_KEYS = {
    *("type", "elevation", "country", "remarks", "description", "frequencies", "runways"),
    *("icaocode", "altidentifier", "identifier", "traffictype"),
    *_FLAGS,
    *BOOKKEEPING,
}
NAVAID_KEYS = {"frequency", "channel", "alignedtruenorth"}
NAVAID_TYPES = ("DME", "TACAN", "NDB", "VOR", "VOR-DME", "VORTAC", "DVOR", "DVOR-DME", "DVORTAC")
_Facts = Iterator[tuple[str, Any]]


def is_navaid(facts: Mapping[str, Any]) -> bool:
    return "identifier" in facts and not facts.keys().isdisjoint(NAVAID_KEYS)


def is_place(facts: Mapping[str, Any]) -> bool:
    """Whether a point's properties are openAIP's."""
    elevation = facts.get("elevation")
    is_measured = isinstance(elevation, dict) and {"value", "unit"} <= elevation.keys()
    is_measured |= is_navaid(facts) and "_id" in facts
    return is_measured or not facts.keys().isdisjoint({"traffictype", "suitablewinddirection"})


def place(waypoint: Waypoint, facts: Mapping[str, Any], file_name: str, report: Report) -> Waypoint:
    """The waypoint with the kind, elevation and other `facts`, whose keys are in lower case."""
    readers = [_elevation, _general]
    if is_navaid(facts):
        readers += [_navaid]
    elif facts.keys() & _AIRPORT_SIGNS or re.search(r"(?i)_apt\.\w+$", file_name):
        readers += [_airport, _radio, _runway]
    elif facts.keys() & _SITE_SIGNS or re.search(r"(?i)_hgl\.\w+$", file_name):
        readers += [_site]
    fields: dict[str, Any] = {}
    for reader in readers:
        try:
            fields.update(reader(facts))
        except WRONG_SHAPE as error:
            report.add(
                PROPERTY_UNREADABLE(
                    item=waypoint, name=waypoint.name, cause=explain(error), line=waypoint.line
                )
            )
    airfield = Airfield(**{key: fields.pop(key, None) for key in vars(Airfield())})
    return replace(waypoint, **fields, airfield=None if airfield == Airfield() else airfield)


def _elevation(facts: Mapping[str, Any]) -> _Facts:
    if (height := metres(facts.get("elevation"))) is not None:
        yield "elevation", height


def _general(facts: Mapping[str, Any]) -> _Facts:
    codes = (text_of(facts.get(key)) for key in ("icaocode", "altidentifier", "identifier"))
    yield "code", next(filter(None, codes), None)
    country = facts.get("country")
    yield "country", text_of(country[0] if isinstance(country, list) and country else country)
    # Most formats have no kind for these, and a pilot must not take them for places to land.
    is_airport = not facts.keys().isdisjoint(_AIRPORT_SIGNS)
    unfit = _NO_LANDING.get(code(facts.get("type")) or 0) if is_airport else None
    flags = [words for key, words in _FLAGS.items() if facts.get(key) is True]
    remarks = " ".join(str(facts.get("remarks") or facts.get("description", "")).split())
    yield "description", "; ".join(filter(None, [unfit, *flags, remarks])) or None


def _navaid(facts: Mapping[str, Any]) -> _Facts:
    """CUP and the instruments know two kinds, so the exact type goes into the description."""
    type_ = code(facts.get("type"))
    word = text_of(facts.get("type")) if type_ is None else dict(enumerate(NAVAID_TYPES)).get(type_)
    if word:
        yield "kind", next((kind for kind in ("VOR", "NDB") if kind in word), word)
    channel = f"channel {facts['channel']}" if facts.get("channel") else None
    remarks = " ".join(str(facts.get("remarks", "")).split())
    exact = word if word not in ("VOR", "NDB") else None
    yield "description", "; ".join(filter(None, [exact, channel, remarks])) or None
    if radio := structure(facts.get("frequency")):
        yield "frequency", frequency_of(radio)


def _site(facts: Mapping[str, Any]) -> _Facts:
    if (type_ := code(facts.get("type"))) in _SITES:
        yield "kind", _SITES[type_]


def _airport(facts: Mapping[str, Any]) -> _Facts:
    type_ = code(facts.get("type"))
    usual = "paved airfield" if type_ in _USUALLY_PAVED else "grass airfield"
    yield "kind", usual if type_ is None else _AIRPORTS.get(type_, usual)


def _radio(facts: Mapping[str, Any]) -> _Facts:
    if radios := by_priority(facts.get("frequencies")):
        yield "frequency", frequency_of(radios[0])
        yield "extras", {"openaip.frequencies": other_radios(radios)} if radios[1:] else {}


def _runway(facts: Mapping[str, Any]) -> _Facts:
    for runway in by_priority(facts.get("runways"), "mainRunway")[:1]:
        surface = (runway.get("surface") or {}).get("mainComposite", _UNKNOWN_SURFACE)
        if surface != _UNKNOWN_SURFACE and code(facts.get("type")) not in _AIRPORTS:
            yield "kind", "paved airfield" if surface in _PAVED else "grass airfield"
        if (heading := runway.get("trueHeading")) is not None:
            yield "runway_direction", round(number(str(heading))) % 360 or 360
        for side, measure in (structure(runway.get("dimension")) or {}).items():
            if side in ("length", "width"):
                yield f"runway_{side}", metres(measure) or None
