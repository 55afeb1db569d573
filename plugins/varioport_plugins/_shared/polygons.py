"""Airspace from the polygons of map formats, whose properties go by many names."""

import re
from collections.abc import Mapping, Sequence
from typing import Any

from varioport import Report
from varioport.model import Airspace, Limit, Position, Ring
from varioport_plugins._shared.limits import parse_limit
from varioport_plugins._shared.properties import enrich, spare

_FLOOR = r"floor|lower|bottom|base|from|al"
_CEILING = r"ceiling|upper|top|to|ah"
_KEY = r"(?:{})[ _]?(?:limit|ceiling|bound|alt|altitude)?(?:[ _]?\(?((?:ft|m)\b[a-z ]*)\)?)?"
# How openAIP's exports number their units and references.
_UNITS = {"0": "m", "1": "ft", "6": "FL"}
_REFERENCES = {"0": "GND", "1": "MSL", "2": "STD"}
_OWN = ("name", "boundary", "floor", "ceiling")


def airspace_properties(airspace: Airspace) -> dict[str, Any]:
    return {"floor": str(airspace.floor), "ceiling": str(airspace.ceiling)} | spare(airspace, *_OWN)


def airspace_from(
    name: str,
    points: Sequence[Position],
    properties: Mapping[str, Any],
    report: Report,
    line: int | None = None,
) -> Airspace | None:
    if len(set(points)) < 3:
        report.error("polygon skipped: fewer than three points", name, line)
        return None
    lowered = {key.lower(): value for key, value in properties.items() if value is not None}
    floor, ceiling = (_limit(lowered, names, report, line) for names in (_FLOOR, _CEILING))
    ring = Ring(tuple(points[:-1] if points[0] == points[-1] else points))
    return enrich(Airspace(name, ring, floor, ceiling, line=line), lowered, report, _OWN)


def _limit(properties: Mapping[str, Any], names: str, report: Report, line: int | None) -> Limit:
    for key, value in properties.items():
        if match := re.fullmatch(_KEY.format(names), key):
            text = _spelled(value) if isinstance(value, dict) else str(value).strip()
            if match[1] and re.fullmatch(r"[\d.]+", text):
                text += f" {match[1]}"
            parsed = parse_limit(text, floor=names is _FLOOR)
            if parsed.doubt:
                report.warn(parsed.doubt, text, line)
            elif parsed.unitless and parsed.limit.value:
                report.warn("a limit without a unit is read as feet", text, line)
            return parsed.limit
    return Limit()


def _spelled(limit: Mapping[str, Any]) -> str:
    value, unit, reference = (str(limit.get(k, "")) for k in ("value", "unit", "referenceDatum"))
    unit, reference = _UNITS.get(unit, unit), _REFERENCES.get(reference, reference)
    return f"FL{value}" if unit.upper() == "FL" else f"{value}{unit} {reference}"
