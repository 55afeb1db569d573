"""The small structures that openAIP's objects are made of. Each may raise one of WRONG_SHAPE."""

import json
import re
from collections.abc import Mapping
from typing import Any

from varioport.toolkit.units import FOOT, number

UNITS: Mapping[int | None, str] = {0: "m", 1: "ft", 6: "FL"}
REFERENCES: Mapping[int | None, str] = {0: "GND", 1: "MSL", 2: "STD"}
# What openAIP keeps for itself, and what follows from other facts. To leave it out is no loss.
BOOKKEEPING = {"_id", "__v", "createdat", "createdby", "updatedat", "updatedby", "dataingestion"}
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
