"""Airspace from a polygon and its free properties, and the account of those that are not used."""

import re
from collections import Counter
from collections.abc import Mapping, Sequence
from functools import lru_cache
from itertools import starmap
from typing import Any

from varioport import Airspace, FormatError, Report
from varioport.findings import FindingType, Hint, Impact, Message, OptionRef, SkippedRecord, Text
from varioport.model import Item, Limit, Position, Ring, Track
from varioport.plugin import Source
from varioport.toolkit.limits import read_limit, wider
from varioport.toolkit.reading.findings import TOO_FEW_POINTS
from varioport.toolkit.records import field_types
from varioport_plugins.formats.geojson.openaip import (
    AIRSPACE_KEYS,
    REFERENCES,
    UNITS,
    code,
    with_openaip_facts,
)
from varioport_plugins.protocols.properties import enrich, lowered, spare

_MOST_OFFERED, _MOST_NAMED = 8, 100
# How a feature is drawn, and where it came from. To leave these out loses nothing.
_HARMLESS = re.compile(
    r"(stroke|fill|marker|style|source|shape_)[\w -]*|_umap_options|(fill_?)?(colou?r|opacity)"
    r"|objectid(_\d+)?|(ogc_)?fid|gid|global_?id|uuid"
    r"|tessellate|extrude|visibility|altitudemode|draworder|icon|snippet"  # as GDAL exports KML
)
# These say where an airspace is or what it is called, and cannot change what it means.
_DESCRIPTIVE = re.compile(
    r"@?id|\w+_id|ident(ifier)?|designator|code|desc(ription)?|country|state|region|city"
    r"|url|href|link|(created|updated|modified)\w*|area|perimeter|\w*name\w*|title"
)
_NO_SUCH_PROPERTY = FindingType(
    "name-property-missing",
    Impact.FAILURE,
    "no feature has the property {chosen!r}; for a name there is: {properties}",
)
_NAMES_OFFERED = FindingType(
    "names-in-another-property",
    Impact.CAUTION,
    (
        "made up {count} name, although one of these properties may hold it",
        "made up {count} names, although one of these properties may hold them",
    ),
    "{properties}",
)
_NAMES_NUMBERED = FindingType(
    "features-numbered",
    Impact.NOTE,
    (
        "{count} feature has no name, so it is numbered",
        "{count} features have no name, so they are numbered",
    ),
)
_UNUSED = FindingType(
    "properties-unused",
    Impact.NOTE,
    (
        "left out {count} property that Varioport has no use for",
        "left out {count} properties that Varioport has no use for",
    ),
    "{properties}",
)
_UNUSED_IN_AIRSPACE = FindingType(
    "airspace-properties-unused",
    Impact.CAUTION,
    "airspaces have properties that Varioport does not know, and are read without them",
    "{properties}",
    hints=[Hint("Check that none of these properties holds a limit, a class or a time.")],
)

_FLOOR = r"floor|lower|bottom|base|from|al"
_CEILING = r"ceiling|upper|top|to|ah"
_WORD = r"(?:{})[ _]?(?:limit|ceiling|bound|alt|altitude)?[ _]?"
_VALUE = _WORD + r"(?:val|value|height)?(?:[ _]?\(?((?:ft|m)\b[a-z ]*)\)?)?"
_UNIT = _WORD + r"(?:uom|units?)|uom(?:dimensions)?"
_REFERENCE = _WORD + r"(?:vertical)?[ _]?(?:ref|reference|datum|code)"
_OWN = ("name", "boundary", "floor", "ceiling")
_CLASS_OR_TYPE = re.compile(r"(?:as|air|airspace|icao)[ _]?(class|type)")
_SWISS_TYPES = {"W": "OFR"}  # a wildlife area, and not OpenAir's wave window
_FIELD_KEYS = {name.rstrip("_") for name in field_types(Airspace)} - {"boundary"}
HOLE_FILLED = FindingType(
    "polygon-hole-filled", Impact.MINOR, "a hole in a polygon is filled", "{name}"
)
_LIMITS_DRAWN = FindingType(
    "limits-from-drawing",
    Impact.ALTERED,
    "limits are taken from the drawing",
    "{name}: {floor} to {ceiling}",
    columns={"name": "Airspace", "floor": "Floor", "ceiling": "Ceiling"},
)
_ROUNDING = 30.0  # metres
_SECOND_LIMIT = FindingType(
    "openaip-second-limit", Impact.MINOR, "two limits in one; {choice}", "{name}"
)


class UnusedProperties:
    """The account of one file. `chosen` is the property that the user says has the names."""

    def __init__(self, chosen: str | None) -> None:
        self._chosen = chosen
        self._name_keys = (chosen.strip().lower(),) if chosen else ("name", "title")
        self._unused: Counter[str] = Counter()
        self._unused_in_airspace: Counter[str] = Counter()
        self._airspaces: list[Item] = []
        self._offers: Counter[str] = Counter()
        self._nameless: list[Item] = []
        self._has_names = False

    def name_in(self, properties: Mapping[str, Any]) -> str:
        """The name among these properties, whose keys are in lower case; empty if there is none."""
        names = (str(properties.get(key, "")).strip() for key in self._name_keys)
        return next(filter(None, names), "")

    def count(self, unused: Mapping[str, Any], items: Sequence[Item], *, is_named: bool) -> None:
        """Enter one feature: the properties that it did not use, and the items made of it."""
        if not items:
            return
        keys = [key for key, value in unused.items() if value != "" and key not in self._name_keys]
        keys = [key for key in keys if not _is_harmless(key)]
        is_airspace = any(isinstance(item, Airspace) for item in items)
        unknown = [key for key in keys if is_airspace and not _DESCRIPTIVE.fullmatch(key)]
        self._unused.update(key for key in keys if key not in unknown)
        self._unused_in_airspace.update(unknown)
        self._airspaces += items if unknown else ()
        offers = [key for key in keys if type(unused[key]) in (str, int)]
        self._has_names |= is_named
        if not is_named and (offers or self._chosen or not isinstance(items[0], Track)):
            self._nameless += items
            self._offers.update(offers)

    def tell(self, report: Report) -> None:
        """Report it all. Raises FormatError if no feature has the chosen property."""
        offers = [key for key, _ in self._offers.most_common(_MOST_OFFERED)] or Message("none")
        count = len(self._nameless)
        if self._chosen and count and not self._has_names:
            raise FormatError(_NO_SUCH_PROPERTY(chosen=self._chosen, properties=offers))
        if self._offers or (self._chosen and count):
            option = OptionRef("name", scope="source")
            hint = Hint("To take the names from a property, use {option}.", option=option)
            found = _NAMES_OFFERED(count=count, properties=offers, hints=[hint])
            report.add(found.concerning(self._nameless))
        elif count:
            report.add(_NAMES_NUMBERED(count=count).concerning(self._nameless))
        if self._unused_in_airspace:
            found = _UNUSED_IN_AIRSPACE(properties=_listed(self._unused_in_airspace))
            report.add(found.concerning(self._airspaces))
        if self._unused:
            report.add(_UNUSED(count=self._unused.total(), properties=_listed(self._unused)))


@lru_cache(maxsize=1024)
def _is_harmless(key: str) -> bool:
    return _HARMLESS.fullmatch(key) is not None


def _listed(uses: Counter[str]) -> list[Text]:
    named = [
        Message("{key} ({count})", key=k[:80], count=n) for k, n in uses.most_common(_MOST_NAMED)
    ]
    return [*named, *["..."] * (len(uses) > _MOST_NAMED)]


def airspace_properties(airspace: Airspace) -> dict[str, Any]:
    """The properties from which `airspace_from` restores all but the name and the shape."""
    return {"floor": str(airspace.floor), "ceiling": str(airspace.ceiling)} | spare(airspace, *_OWN)


def airspace_from(
    name: str,
    points: Sequence[Position],
    properties: Mapping[str, Any],
    source: Source,
    line: int | None = None,
    drawn: tuple[Limit, Limit] | None = None,
) -> Airspace | None:
    """The airspace, to which all findings about it belong; None if it is only one point.

    `drawn` is the floor and ceiling that its shape suggests, used if the properties state none.
    """
    report = source.report
    if len(set(points)) < 2:
        report.add(TOO_FEW_POINTS(item=SkippedRecord("airspaces", points), name=name, line=line))
        return None
    with report.withheld() as found:
        airspace = _airspace(name, points, properties, source, line, drawn)
    report.extend(found, airspace)
    return airspace


def airspace_keys(facts: Mapping[str, Any]) -> set[str]:
    """Which of these properties, whose keys are in lower case, `airspace_from` makes use of."""
    known = AIRSPACE_KEYS if is_openaip_airspace(facts) else _FIELD_KEYS
    return {
        key for key in facts if key in known or _is_limit_key(key) or _CLASS_OR_TYPE.fullmatch(key)
    }


def _airspace(
    name: str,
    points: Sequence[Position],
    properties: Mapping[str, Any],
    source: Source,
    line: int | None,
    drawn: tuple[Limit, Limit] | None,
) -> Airspace:
    facts, report = lowered(properties), source.report
    floor, ceiling = (_limit(facts, names, name, source, line) for names in (_FLOOR, _CEILING))
    if floor is None and ceiling is None and drawn:
        floor, ceiling = drawn
        report.add(_LIMITS_DRAWN(name=name, floor=floor, ceiling=ceiling, line=line))
    ring = Ring(tuple(points[:-1] if points[0] == points[-1] else points))
    airspace = Airspace(name, ring, floor or Limit(), ceiling or Limit(), line=line)
    if is_openaip_airspace(facts):
        return with_openaip_facts(airspace, facts, report)
    if isinstance(word := facts.get("astype"), str):
        facts["astype"] = _SWISS_TYPES.get(word, word)
    synonyms = {
        match[1]: facts[match[0]] for match in map(_CLASS_OR_TYPE.fullmatch, facts) if match
    }
    return enrich(airspace, facts | synonyms, report, _OWN)


def is_openaip_airspace(facts: Mapping[str, Any]) -> bool:
    limit = facts.get("upperlimit")
    return "icaoclass" in facts or (isinstance(limit, dict) and "referenceDatum" in limit)


@lru_cache(maxsize=1024)
def _is_limit_key(key: str) -> bool:
    patterns = (each.format(f"{_FLOOR}|{_CEILING}") for each in (_VALUE, _UNIT, _REFERENCE))
    return any(re.fullmatch(pattern, key) for pattern in patterns)


def _limit(
    facts: Mapping[str, Any], names: str, name: str, source: Source, line: int | None
) -> Limit | None:
    report, assumed = source.report, source.options.get("unit")
    keys, floor = list(filter(_is_limit_key, facts)), names is _FLOOR

    def beside(pattern: str) -> object:
        return next((facts[key] for key in keys if re.fullmatch(pattern.format(names), key)), "")

    def read(value: Any, unit: object) -> Limit:
        if isinstance(value, dict):
            text = _spelled(*_parts(value))
        else:
            text = _spelled(value, unit or beside(_UNIT), beside(_REFERENCE))
        return read_limit(text, name, report, floor=floor, unit=assumed, line=line).limit

    matches = ((re.fullmatch(_VALUE.format(names), key), facts[key]) for key in keys)
    stated = [(each, match[1]) for match, value in matches if match for each in _statements(value)]
    # Limits are published in feet, and the metres beside them are rounded.
    stated.sort(
        key=lambda each: isinstance(each[0], dict) and "m" in str(_parts(each[0])[1]).split()
    )
    if not stated:
        return None
    limit = read(*stated[0])
    with report.withheld():  # a second property that is no limit at all is left alone
        others = [each for each in starmap(read, stated[1:]) if _differs(each, limit)]
    if other := facts.get("lowerlimitmin" if floor else "upperlimitmax"):  # openAIP's
        others.append(read(other, None))
    if others:
        limit, choice = wider([limit, *others], floor=floor)
        report.add(_SECOND_LIMIT(choice=choice, name=name, line=line))
    return limit


def _statements(value: Any) -> list[Any]:
    """The limits in a property, however deep its objects are nested."""
    if isinstance(value, dict) and (inner := [v for v in value.values() if isinstance(v, dict)]):
        return [each for part in inner for each in _statements(part)]
    return [value] if str(value).strip() else []


def _parts(limit: Mapping[str, Any]) -> list[object]:
    """The value, the unit and the reference in an object."""
    facts = lowered(limit)
    keys = ("value", "altitude", "height"), ("unit", "type"), ("referencedatum", "reference")
    return [next((facts[key] for key in names if key in facts), "") for names in keys]


def _differs(other: Limit, limit: Limit) -> bool:
    """Files often give one limit twice, in feet and in metres, or with its unit and without."""
    if other.metres is None or limit.metres is None or other.value == limit.value:
        return False
    return abs(other.metres - limit.metres) > _ROUNDING


def _spelled(*parts: object) -> str:
    """Join a value, a unit and a reference. The last two count only if the value has none."""
    text, unit, reference = (str(part).strip() for part in parts)
    unit, reference = UNITS.get(code(unit), unit), REFERENCES.get(code(reference), reference)
    if re.fullmatch(r"0(\.0)?", text) and re.search("GND|AGL", f"{unit} {reference}"):
        return "GND"
    if re.fullmatch(r"-?[\d.]+", text):
        text = f"FL{text}" if unit.upper() == "FL" else f"{text} {unit}".strip()
    return f"{text} {reference}".strip() if re.fullmatch(r"(?i)-?[\d.]+ ?(ft|m)?", text) else text
