"""The compact form of a task (version 2), which QR codes have. Files have the classic form."""

from collections.abc import Mapping
from typing import Any

from varioport_plugins.formats.xctsk import polyline

EARTH_MODELS = {0: "WGS84", 1: "FAI_SPHERE"}
POINT_TYPES = {1: "TAKEOFF", 2: "SSS", 3: "ESS"}
START_TYPES = {1: "RACE", 2: "ELAPSED-TIME"}
DIRECTIONS = {1: "ENTER", 2: "EXIT"}
GOAL_TYPES = {1: "LINE", 2: "CYLINDER"}
TAKEOFF_TIMES = {"to": "timeOpen", "tc": "timeClose"}
PER_DEGREE = 100_000


def without_none(fields: Mapping[str, Any]) -> dict[str, Any]:
    return {key: value for key, value in fields.items() if value is not None}


def from_classic(task: Mapping[str, Any]) -> dict[str, Any]:
    points = list(map(_point, task["turnpoints"]))
    if task["taskType"] == "WPTLIST":
        return {"T": "W", "V": 2, "t": points}
    start, goal, takeoff = task.get("sss"), task["goal"], task.get("takeoff")
    times = takeoff if isinstance(takeoff, dict) else {}
    return without_none(
        {
            "taskType": "CLASSIC",
            "version": 2,
            "t": points,
            "s": start
            and {
                "g": start["timeGates"],
                "d": _code(start["direction"], DIRECTIONS),
                "t": _code(start["type"], START_TYPES) or 1,
            },
            "g": without_none(
                {
                    "d": goal.get("deadline"),
                    "t": _code(goal["type"], GOAL_TYPES),
                    "fa": goal.get("finishAltitude"),
                }
            ),
            "e": _code(task.get("earthModel"), EARTH_MODELS) or None,
            **{short: times.get(long) for short, long in TAKEOFF_TIMES.items()},
            "x": task.get("extensions"),
        }
    )


def _point(point: Mapping[str, Any]) -> dict[str, Any]:
    place, point_type = point["waypoint"], point.get("type")
    numbers = [round(place[key] * PER_DEGREE) for key in ("lon", "lat")] + [place["altSmoothed"]]
    return without_none(
        {
            "z": polyline.encode([*numbers, point["radius"]] if "radius" in point else numbers),
            "n": place["name"],
            "d": place.get("description"),
            # The take-off has no mark in this form.
            "t": None if point_type == "TAKEOFF" else _code(point_type, POINT_TYPES),
            "x": point.get("extensions"),
        }
    )


def _code(word: object, words: Mapping[int, str]) -> int | None:
    return next((code for code, each in words.items() if each == word), None)
