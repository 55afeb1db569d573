"""Airspace from the polygons of map formats, whose properties go by many names."""

import re
from collections.abc import Mapping, Sequence
from functools import lru_cache
from typing import Any

from varioport import Report
from varioport.model import Airspace, Limit, Position, Ring
from varioport.toolkit.limits import parse_limit, wider
from varioport_plugins.formats.geojson.openaip.airspace import described
from varioport_plugins.formats.geojson.openaip.values import REFERENCES, UNITS, code
from varioport_plugins.formats.geojson.properties import enrich, lowered, spare

_FLOOR = r"floor|lower|bottom|base|from|al"
_CEILING = r"ceiling|upper|top|to|ah"
_WORD = r"(?:{})[ _]?(?:limit|ceiling|bound|alt|altitude)?[ _]?"
_VALUE = _WORD + r"(?:val|value|height)?(?:[ _]?\(?((?:ft|m)\b[a-z ]*)\)?)?"
_UNIT = _WORD + r"(?:uom|units?)|uom(?:dimensions)?"
_REFERENCE = _WORD + r"(?:vertical)?[ _]?(?:ref|reference|datum|code)"
_OWN = ("name", "boundary", "floor", "ceiling")


def airspace_properties(airspace: Airspace) -> dict[str, Any]:
    return {"floor": str(airspace.floor), "ceiling": str(airspace.ceiling)} | spare(airspace, *_OWN)


def airspace_from(
    name: str,
    points: Sequence[Position],
    properties: Mapping[str, Any],
    report: Report,
    line: int | None = None,
    drawn: tuple[Limit, Limit] | None = None,
) -> Airspace | None:
    """`drawn` is the floor and ceiling that its shape suggests, for want of stated ones."""
    if len(set(points)) < 3:
        report.error("polygon skipped: fewer than three points", name, line)
        return None
    facts = lowered(properties)
    floor, ceiling = (_limit(facts, names, name, report, line) for names in (_FLOOR, _CEILING))
    if floor is None and ceiling is None and drawn:
        floor, ceiling = drawn
        report.warn("limits are taken from the drawing", f"{name}: {floor} to {ceiling}", line)
    ring = Ring(tuple(points[:-1] if points[0] == points[-1] else points))
    airspace = Airspace(name, ring, floor or Limit(), ceiling or Limit(), line=line)
    if is_openaip_airspace(facts):
        return described(airspace, facts, report)
    return enrich(airspace, facts, report, _OWN)


def is_openaip_airspace(facts: Mapping[str, Any]) -> bool:
    limit = facts.get("upperlimit")
    return "icaoclass" in facts or (isinstance(limit, dict) and "referenceDatum" in limit)


@lru_cache(maxsize=1024)
def tells_a_limit(key: str) -> bool:
    patterns = (each.format(f"{_FLOOR}|{_CEILING}") for each in (_VALUE, _UNIT, _REFERENCE))
    return any(re.fullmatch(pattern, key) for pattern in patterns)


def _limit(
    facts: Mapping[str, Any], names: str, name: str, report: Report, line: int | None
) -> Limit | None:
    keys, floor = list(filter(tells_a_limit, facts)), names is _FLOOR

    def beside(pattern: str) -> object:
        return next((facts[key] for key in keys if re.fullmatch(pattern.format(names), key)), "")

    def read(value: Any, unit: object) -> Limit:
        if isinstance(value, dict):
            text = _spelled(*(value.get(k, "") for k in ("value", "unit", "referenceDatum")))
        else:
            text = _spelled(value, unit or beside(_UNIT), beside(_REFERENCE))
        parsed = parse_limit(text, floor=floor)
        if parsed.doubt:
            report.warn(parsed.doubt, f"{name}: {text}", line)
        elif parsed.unitless and parsed.limit.value:
            report.warn("a limit without a unit is read as feet", f"{name}: {text}", line)
        return parsed.limit

    for key in keys:
        if (match := re.fullmatch(_VALUE.format(names), key)) and str(facts[key]).strip():
            limit = read(facts[key], match[1])
            if other := facts.get("lowerlimitmin" if floor else "upperlimitmax"):  # openAIP's
                limit, choice = wider([limit, read(other, None)], floor=floor)
                report.warn(f"two limits in one; {choice}", name, line)
            return limit
    return None


def _spelled(*parts: object) -> str:
    """The unit and the reference count only where the value does not have its own."""
    text, unit, reference = (str(part).strip() for part in parts)
    unit, reference = UNITS.get(code(unit), unit), REFERENCES.get(code(reference), reference)
    if re.fullmatch(r"0(\.0)?", text) and reference == "GND":
        return "GND"
    if re.fullmatch(r"-?[\d.]+", text):
        text = f"FL{text}" if unit.upper() == "FL" else f"{text} {unit}".strip()
    return f"{text} {reference}".strip() if re.fullmatch(r"(?i)-?[\d.]+ ?(ft|m)?", text) else text
