"""Airspace from the polygons of map formats, whose properties go by many names."""

import re
from collections.abc import Mapping, Sequence
from typing import Any

from varioport import Report
from varioport.model import Airspace, Limit, Position, Ring
from varioport.toolkit.limits import parse_limit
from varioport_plugins.families.maps.properties import enrich, spare

_FLOOR = r"floor|lower|bottom|base|from|al"
_CEILING = r"ceiling|upper|top|to|ah"
_WORD = r"(?:{})[ _]?(?:limit|ceiling|bound|alt|altitude)?[ _]?"
_VALUE = _WORD + r"(?:val|value|height)?(?:[ _]?\(?((?:ft|m)\b[a-z ]*)\)?)?"
_UNIT = _WORD + r"(?:uom|units?)|uom(?:dimensions)?"
_REFERENCE = _WORD + r"(?:vertical)?[ _]?(?:ref|reference|datum|code)"
# How openAIP's exports number things.
_UNITS = {"0": "m", "1": "ft", "6": "FL"}
_REFERENCES = {"0": "GND", "1": "MSL", "2": "STD"}
_CLASSES = dict(zip("0123456", "ABCDEFG", strict=True)) | {"8": "UNC"}
_TYPES = {"1": "R", "2": "Q", "3": "P", "4": "CTR", "5": "TMZ", "6": "RMZ", "7": "TMA"}
_TYPES |= {"10": "FIR", "21": "GSEC", "26": "CTA"}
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
    lowered = {key.lower(): value for key, value in properties.items() if value is not None}
    if "icaoclass" in lowered:
        for key, code, words in (("class", "icaoclass", _CLASSES), ("type", "type", _TYPES)):
            if code in lowered:
                lowered[key] = words.get(str(lowered[code]), str(lowered[code]))
    floor, ceiling = (_limit(lowered, names, report, line) for names in (_FLOOR, _CEILING))
    if floor is None and ceiling is None and drawn:
        floor, ceiling = drawn
        report.warn("limits are taken from the drawing", f"{name}: {floor} to {ceiling}", line)
    elif floor is None or ceiling is None:
        report.warn("a polygon lacks a floor or ceiling, so that limit is unknown", name, line)
    ring = Ring(tuple(points[:-1] if points[0] == points[-1] else points))
    airspace = Airspace(name, ring, floor or Limit(), ceiling or Limit(), line=line)
    return enrich(airspace, lowered, report, _OWN)


def _limit(
    properties: Mapping[str, Any], names: str, report: Report, line: int | None
) -> Limit | None:
    def beside(pattern: str) -> object:
        keys = (key for key in properties if re.fullmatch(pattern.format(names), key))
        return properties.get(next(keys, ""), "")

    for key, value in properties.items():
        if match := re.fullmatch(_VALUE.format(names), key):
            if isinstance(value, dict):
                text = _spelled(*(value.get(k, "") for k in ("value", "unit", "referenceDatum")))
            else:
                text = _spelled(value, match[1] or beside(_UNIT), beside(_REFERENCE))
            parsed = parse_limit(text, floor=names is _FLOOR)
            if parsed.doubt:
                report.warn(parsed.doubt, text, line)
            elif parsed.unitless and parsed.limit.value:
                report.warn("a limit without a unit is read as feet", text, line)
            return parsed.limit
    return None


def _spelled(*parts: object) -> str:
    """The unit and the reference count only where the value does not have its own."""
    text, unit, reference = (str(part).strip() for part in parts)
    unit, reference = _UNITS.get(unit, unit), _REFERENCES.get(reference, reference)
    if re.fullmatch(r"-?[\d.]+", text):
        text = f"FL{text}" if unit.upper() == "FL" else f"{text} {unit}".strip()
    return f"{text} {reference}".strip() if re.fullmatch(r"(?i)-?[\d.]+ ?(ft|m)?", text) else text
