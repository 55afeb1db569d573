"""The airspaces and places of openAIP's JSON.

No property says which of these a point is, and `type` has another meaning in each.
"""

import json
import re
from collections.abc import Iterator, Mapping
from dataclasses import replace
from datetime import UTC, datetime
from itertools import groupby
from typing import Any

from varioport import Airspace, Report, Waypoint
from varioport.findings import FindingType, Impact, Message
from varioport.model import Activation, Airfield
from varioport.toolkit.reading.json import WRONG_SHAPE, explain
from varioport.toolkit.units import FOOT, number
from varioport_plugins.protocols.properties import PROPERTY_UNREADABLE

UNITS: Mapping[int | None, str] = {0: "m", 1: "ft", 6: "FL"}
REFERENCES: Mapping[int | None, str] = {0: "GND", 1: "MSL", 2: "STD"}
# What openAIP keeps for itself, and what follows from other facts. To leave it out is no loss.
BOOKKEEPING = {"_id", "__v", "createdat", "createdby", "updatedat", "updatedby", "dataingestion"}

_CLASSES = dict(enumerate("ABCDEFG")) | {8: "UNC"}
_TYPES = dict(
    enumerate(
        (
            *(None, "R", "Q", "P", "CTR", "TMZ", "RMZ", "TMA", "TRA", "TSA"),
            *("FIR", "UIR", "ADIZ", "ATZ", "MATZ", "AWY", "MTR", "ALERT", "WARNING", "OFR"),
            *("HTZ", "GSEC", "TRZ", "TIZ", "TIA", "MTA", "CTA", "ACCSEC", "ASRA", "OFR"),
            *("MTR", "TRAFR", "VFRSEC", "FIS", "LTA", "UTA", "CTR"),
        )
    )
)
_WITHOUT_OWN_WORD = {19: "protected area", 30: "military route", 36: "military CTR"}
_ACTIVITIES = dict(
    enumerate((None, "parachuting", "aerobatics", "aeroclub", "microlights", "free flight"))
)
# None of these becomes an Activation without times, which XCSoar would hide as inactive.
_CONDITIONS = {
    "bynotam": "by NOTAM",
    "ondemand": "on demand",
    "onrequest": "on request",
    "specialagreement": "by special agreement",
    "requestcompliance": "compliance is requested",
}
AIRSPACE_KEYS = {
    *("icaoclass", "type", "activity", "remarks", "frequencies", "transpondersettings", "country"),
    *("activefrom", "activeuntil", "hoursofoperation", "lowerlimitmin", "upperlimitmax"),
    *_CONDITIONS,
    *BOOKKEEPING,
}
_DAYS = ("Mon", "Tue", "Wed", "Thu", "Fri", "Sat", "Sun")
_LIMIT_KEYS = {"value", "unit", "referenceDatum"}
_NESTED_KEYS = {
    **dict.fromkeys(("upperlimit", "lowerlimit", "upperlimitmax", "lowerlimitmin"), _LIMIT_KEYS),
    "frequencies": {"_id", "value", "unit", "type", "name", "primary", "publicUse", "remarks"},
    "transpondersettings": {"_id", "code", "primary", "remarks"},
    "hoursofoperation": {"operatingHours", "remarks"},
    "operatingHours": {
        *("_id", "dayOfWeek", "startTime", "endTime", "sunrise", "sunset", "byNotam"),
        *("publicHolidaysExcluded", "remarks"),
    },
}
_UNKNOWN_TYPE = FindingType(
    "openaip-unknown-type",
    Impact.ALTERED,
    "a class or type is not known, and is kept as CUSTOM",
    "{name}: {codes}",
)

_AIRPORT_SIGNS = {"traffictype", "icaocode", "runways", "frequencies", "ppr", "winchonly"}
_SITE_SIGNS = {"suitablewinddirection", "certified", "access"}
_SITES = {0: "paraglider take-off", 1: "paraglider landing"}
_NO_LANDING = {4: "heliport", 7: "heliport", 8: "closed airfield", 10: "water airfield"}
_AIRPORTS = _NO_LANDING | {1: "gliding airfield", 11: "outlanding", 12: "outlanding"}
_USUALLY_PAVED = {0, 3, 5, 9}  # military, international and IFR
_PAVED = {0, 1}
_UNKNOWN_SURFACE = 22
_FLAGS = {"ppr": "PPR", "private": "private", "winchonly": "winch only"}


BOOKKEEPING |= {"elevationgeoid", "magneticdeclination"}
_KILOHERTZ = 1


def code(value: object) -> int | None:
    whole = re.fullmatch(r"\s*([0-9]{1,9})(\.0)?\s*", str(value))
    return int(whole[1]) if whole else None


def text_of(value: object) -> str | None:
    return None if value is None else str(value).strip() or None


def structure(value: Any) -> Any:
    """Map programs save lists and objects as their JSON text."""
    return json.loads(value) if isinstance(value, str) and value else value


def by_priority(entries: Any, flag: str = "primary") -> list[Mapping[str, Any]]:
    return sorted(structure(entries) or (), key=lambda entry: not entry.get(flag))


def frequency_of(radio: Mapping[str, Any]) -> str:
    value = radio["value"]
    if code(radio.get("unit")) == _KILOHERTZ:
        return f"{value} kHz"
    return value.strip() if isinstance(value, str) else f"{value:.3f}"


def other_radios(radios: list[Mapping[str, Any]]) -> str:
    return ", ".join(f"{r.get('name') or ''} {frequency_of(r)}".strip() for r in radios[1:])


def metres(measure: Any) -> float | None:
    measure = structure(measure)
    if not measure or measure.get("value") is None:
        return None
    factor = {"m": 1, "ft": FOOT}[UNITS[code(measure.get("unit", 0))]]
    return round(number(str(measure["value"])) * factor, 1)


def unknown_nested_keys(facts: Mapping[str, Any]) -> Iterator[str]:
    """The paths of the keys, inside an airspace's limits, radios and hours, that are not known."""
    for name in facts.keys() & _NESTED_KEYS.keys():
        for entry in facts[name] if isinstance(facts[name], list) else [facts[name]]:
            if isinstance(entry, dict):
                unknown = [*(entry.keys() - _NESTED_KEYS[name]), *unknown_nested_keys(entry)]
                yield from (f"{name}/{key}" for key in unknown)


def with_openaip_facts(airspace: Airspace, facts: Mapping[str, Any], report: Report) -> Airspace:
    """The airspace with the class, type, radios and times in `facts`, whose keys are lower case."""
    fields: dict[str, Any] = {}
    extras: dict[str, str | None] = {}
    for reader in (_class_and_type, _radio, _transponder, _activation, _conditions, _hours):
        try:
            for key, value in reader(facts):
                (extras if key.startswith("openaip.") else fields)[key] = value
        except WRONG_SHAPE as error:
            report.add(
                PROPERTY_UNREADABLE(name=airspace.name, cause=explain(error), line=airspace.line)
            )
    if fields.get("type") == "CUSTOM":
        codes = extras.get("openaip.type") or "CUSTOM"
        report.add(_UNKNOWN_TYPE(name=airspace.name, codes=codes, line=airspace.line))
    return replace(airspace, **fields, extras={k: text for k, text in extras.items() if text})


_Facts = Iterator[tuple[str, Any]]


def _class_and_type(facts: Mapping[str, Any]) -> _Facts:
    given, given_type = facts.get("icaoclass"), facts.get("type", 0)
    class_, type_ = code(given), code(given_type)
    # Programs that pass the data on may have put words for the numbers.
    yield "class_", text_of(given) if class_ is None else _CLASSES.get(class_)
    if type_ is None:
        yield "type", text_of(given_type)
    elif type_ not in _TYPES or (type_ == 0 and class_ not in (None, *_CLASSES)):
        yield "type", "CUSTOM"
        yield "openaip.type", f"class {given}, type {type_}"
    else:
        yield "type", _TYPES[type_]
        yield "openaip.type", _WITHOUT_OWN_WORD.get(type_)
    yield "openaip.activity", _ACTIVITIES.get(code(facts.get("activity", 0)) or 0, "other")
    yield "openaip.remarks", text_of(facts.get("remarks"))


def _radio(facts: Mapping[str, Any]) -> _Facts:
    if radios := by_priority(facts.get("frequencies")):
        yield "frequency", frequency_of(radios[0])
        yield "station", text_of(radios[0].get("name"))
        yield "openaip.frequencies", other_radios(radios)


def _transponder(facts: Mapping[str, Any]) -> _Facts:
    settings = by_priority(facts.get("transpondersettings"))
    if codes := [str(each["code"]).removesuffix(".0") for each in settings]:
        yield "transponder", codes[0]
        yield "openaip.transponder codes", ", ".join(codes[1:])


def _activation(facts: Mapping[str, Any]) -> _Facts:
    start, end = (_moment(facts.get(key)) for key in ("activefrom", "activeuntil"))
    if start and end and end < start:
        raise ValueError(Message("it ends before it starts, so it is taken as always active"))
    if start or end:
        yield "activations", (Activation(start, end),)


def _moment(text: str | None) -> datetime | None:
    if not text:
        return None
    moment = datetime.fromisoformat(text)
    return moment.astimezone(UTC) if moment.tzinfo else moment.replace(tzinfo=UTC)


def _conditions(facts: Mapping[str, Any]) -> _Facts:
    holding = (words for key, words in _CONDITIONS.items() if _is_set(facts.get(key)))
    yield "openaip.active", ", ".join(holding)


def _is_set(flag: object) -> bool:
    return str(flag).lower() in ("true", "1")


def _hours(facts: Mapping[str, Any]) -> _Facts:
    hours = structure(facts.get("hoursofoperation")) or {}
    days = [(_DAYS[int(day["dayOfWeek"])], _period(day)) for day in hours.get("operatingHours", ())]
    runs = [
        f"{','.join(day for day, _ in run)} {period}"
        for period, run in groupby(days, key=lambda day: day[1])
    ]
    is_always = runs == [f"{','.join(_DAYS)} all day"]
    remarks = text_of(hours.get("remarks"))
    yield "openaip.hours", "; ".join(filter(None, [*([] if is_always else runs), remarks]))


def _period(day: Mapping[str, Any]) -> str:
    start = "sunrise" if day.get("sunrise") else day.get("startTime") or "00:00"
    end = "sunset" if day.get("sunset") else day.get("endTime") or "00:00"
    period = "all day" if start == end == "00:00" else f"{start}-{end}"
    period += " by NOTAM" if day.get("byNotam") else ""
    return period + (" but not on holidays" if day.get("publicHolidaysExcluded") else "")


_FLAGS |= {"skydiveactivity": "parachuting"}
PLACE_KEYS = {
    *("type", "elevation", "country", "remarks", "description", "frequencies", "runways"),
    *("icaocode", "altidentifier", "identifier", "traffictype"),
    *_FLAGS,
    *BOOKKEEPING,
}
NAVAID_KEYS = {"frequency", "channel", "alignedtruenorth"}
NAVAID_TYPES = ("DME", "TACAN", "NDB", "VOR", "VOR-DME", "VORTAC", "DVOR", "DVOR-DME", "DVORTAC")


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
        readers += [_airport, _frequency_of, _runway]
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


def _frequency_of(facts: Mapping[str, Any]) -> _Facts:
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
