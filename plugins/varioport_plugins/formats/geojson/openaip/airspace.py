"""Reads openAIP's airspace properties. Its numbered classes and types become OpenAir's words."""

from collections.abc import Iterator, Mapping
from dataclasses import replace
from datetime import UTC, datetime
from itertools import groupby
from typing import Any

from varioport import Airspace, Report
from varioport.findings import FindingType, Impact, Message
from varioport.model import Activation
from varioport.toolkit.reading.json import WRONG_SHAPE, explain
from varioport_plugins.formats.geojson.openaip.values import (
    BOOKKEEPING,
    by_priority,
    code,
    frequency_of,
    other_radios,
    structure,
    text_of,
)
from varioport_plugins.formats.geojson.properties import PROPERTY_UNREADABLE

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
