"""Between a task's classic form, which files have, and the compact one of QR codes."""

from collections.abc import Iterable, Mapping
from typing import Any

_EARTHS = {0: "WGS84", 1: "FAI_SPHERE"}
_POINT_TYPES = {1: "TAKEOFF", 2: "SSS", 3: "ESS"}
_START_TYPES = {1: "RACE", 2: "ELAPSED-TIME"}
_DIRECTIONS = {1: "ENTER", 2: "EXIT"}
_GOAL_TYPES = {1: "LINE", 2: "CYLINDER"}
_TAKEOFF_TIMES = {"to": "timeOpen", "tc": "timeClose"}
_PER_DEGREE = 100_000


def known(fields: Mapping[str, Any]) -> dict[str, Any]:
    return {key: value for key, value in fields.items() if value is not None}


def expand(task: Any) -> dict[str, Any]:
    """The classic form. Its points stay compact, so that a broken one costs only itself."""
    start, goal = task.get("s") or {}, task.get("g") or {}
    return {
        "taskType": "WPTLIST" if task.get("T") == "W" else "CLASSIC",
        "turnpoints": task["t"],
        "earthModel": _EARTHS.get(task.get("e")),
        "takeoff": {new: task[old] for old, new in _TAKEOFF_TIMES.items() if task.get(old)},
        "sss": {
            "type": _START_TYPES.get(start.get("t", 0)),
            "direction": _DIRECTIONS.get(start.get("d", 0)),
            "timeGates": start.get("g"),
        },
        "goal": {
            "type": _GOAL_TYPES.get(goal.get("t", 0)),
            "deadline": goal.get("d"),
            "finishAltitude": goal.get("fa"),
        },
        "extensions": task.get("x"),
        "seeyou": task.get("o"),
    }


def expand_point(entry: Any) -> dict[str, Any]:
    lon, lat, height, *radius = _decode(entry["z"])
    return {
        "waypoint": {
            "lat": lat / _PER_DEGREE,
            "lon": lon / _PER_DEGREE,
            "altSmoothed": height,
            "name": entry.get("n"),
            "description": entry.get("d"),
        },
        "radius": radius[0] if radius else None,
        "type": _POINT_TYPES.get(entry.get("t")),
        "extensions": entry.get("x"),
        "o": entry.get("o"),
    }


def shrink(task: Mapping[str, Any]) -> dict[str, Any]:
    points = list(map(_shrink_point, task["turnpoints"]))
    if task["taskType"] == "WPTLIST":
        return {"T": "W", "V": 2, "t": points}
    start, goal, takeoff = task.get("sss"), task["goal"], task.get("takeoff")
    times = takeoff if isinstance(takeoff, dict) else {}
    return known(
        {
            "taskType": "CLASSIC",
            "version": 2,
            "t": points,
            "s": start
            and {
                "g": start["timeGates"],
                "d": _code(start["direction"], _DIRECTIONS),
                "t": _code(start["type"], _START_TYPES) or 1,
            },
            "g": known(
                {
                    "d": goal.get("deadline"),
                    "t": _code(goal["type"], _GOAL_TYPES),
                    "fa": goal.get("finishAltitude"),
                }
            ),
            "e": _code(task.get("earthModel"), _EARTHS) or None,
            **{short: times.get(long) for short, long in _TAKEOFF_TIMES.items()},
            "x": task.get("extensions"),
            "o": task.get("seeyou"),
        }
    )


def _shrink_point(point: Mapping[str, Any]) -> dict[str, Any]:
    place, sort = point["waypoint"], point.get("type")
    numbers = [round(place[key] * _PER_DEGREE) for key in ("lon", "lat")] + [place["altSmoothed"]]
    return known(
        {
            "z": _encode([*numbers, point["radius"]] if "radius" in point else numbers),
            "n": place["name"],
            "d": place.get("description"),
            "t": None if sort == "TAKEOFF" else _code(sort, _POINT_TYPES),  # it has no mark here
            "x": point.get("extensions"),
        }
    )


def _code(word: object, words: Mapping[int, str]) -> int | None:
    return next((code for code, each in words.items() if each == word), None)


def _decode(text: str) -> list[int]:
    """Signed numbers in chunks of five bits, as in Google's polylines. Raises ValueError."""
    values, value, shift = [], 0, 0
    chunks = [ord(char) - 63 for char in text.strip()[:100]]
    for chunk in chunks:
        value |= (chunk & 31) << shift
        shift += 5
        if chunk < 32:
            values.append(~(value >> 1) if value & 1 else value >> 1)
            value = shift = 0
    if shift or len(values) < 3 or not all(0 <= chunk < 64 for chunk in chunks):
        raise ValueError(f"the position {text[:40]!r} is damaged")
    return values


def _encode(values: Iterable[int]) -> str:
    chunks = []
    for value in values:
        rest = ~(value << 1) if value < 0 else value << 1
        while rest >= 32:
            chunks.append(32 | rest & 31)
            rest >>= 5
        chunks.append(rest)
    return "".join(chr(chunk + 63) for chunk in chunks)
