"""Items as table rows and as JSON."""

from __future__ import annotations

from collections.abc import Sequence
from typing import TYPE_CHECKING, Any

from varioport.cli._tasks import clock
from varioport.model import Airspace, Circle, Dataset, Item, Kind, Route, Track, Waypoint
from varioport.toolkit.records import to_json
from varioport.toolkit.terminal import print_table, say
from varioport.toolkit.units import counted, distance_text

if TYPE_CHECKING:
    from varioport.cli._clearance import Clearance
    from varioport.instrument import FlightEntry


def _metres(value: float | None) -> str:
    return "" if value is None else f"{value:.0f} m"


def _waypoint(waypoint: Waypoint) -> dict[str, object]:
    return {
        "Waypoint": waypoint.name,
        "Code": waypoint.code,
        "Latitude": f"{waypoint.position.lat:.5f}",
        "Longitude": f"{waypoint.position.lon:.5f}",
        "Elevation": _metres(waypoint.elevation),
        "Radius": _metres(waypoint.radius),
        "Kind": waypoint.kind,
        "Description": waypoint.description,
    }


def _route(route: Route) -> dict[str, object]:
    names = [
        point.waypoint.name + (f" ({_metres(point.zone.radius)})" if point.zone else "")
        for point in route.points
    ]
    return {
        "Route": route.name,
        "Points": len(names),
        "Start": " ".join(map(clock, route.gates)),
        "Course": " > ".join(names if len(names) <= 16 else [*names[:15], "..."]),
    }


def _airspace(airspace: Airspace) -> dict[str, object]:
    boundary = airspace.boundary
    return {
        "Airspace": airspace.name,
        "Class": airspace.class_,
        "Type": airspace.type,
        "Floor": airspace.floor,
        "Ceiling": airspace.ceiling,
        "Shape": f"circle of {distance_text(boundary.radius)}"
        if isinstance(boundary, Circle)
        else counted(len(boundary.parts), "part"),
    }


def _track(track: Track) -> dict[str, object]:
    figures = track_figures(track)
    columns = ("Pilot", "Date", "Duration", "Distance", "Highest point")
    return {"Track": track.name, "Fixes": len(track)} | {key: figures.get(key) for key in columns}


def track_figures(track: Track) -> dict[str, str]:
    from varioport.toolkit.flight import analyse

    header = track.header
    figures = {"Pilot": header.pilot, "Glider": header.glider_type, "Recorder": header.recorder}
    figures |= {name: str(value) for name, value in analyse(track).figures().items()}
    if track.task:
        figures["Declared task"] = " > ".join(waypoint.name for waypoint in track.task.waypoints)
    if track.original:
        figures["Signature"] = "present, not verified" if track.original.signed else "none"
    return {key: value for key, value in figures.items() if value}


_ROWS: dict[Kind, Any] = dict(zip(Kind, (_waypoint, _route, _airspace, _track), strict=True))


def print_items(dataset: Dataset) -> None:
    for number, kind in enumerate(dataset.kinds):
        rows = [_ROWS[kind](item) for item in dataset.items(kind)]
        if number:
            say("")
        print_table(list(rows[0]), [list(row.values()) for row in rows])


def item_json(item: Item) -> Any:
    if not isinstance(item, Track):
        return to_json(item)
    from varioport.toolkit.flight import analyse

    flight = analyse(item)
    return {
        "name": item.name,
        "fixes": len(item),
        "header": to_json(item.header),
        "task": to_json(item.task),
        "signed": bool(item.original and item.original.signed),
        "start": to_json(flight.start),
        "duration": None if flight.duration is None else flight.duration.total_seconds(),
        "distance": round(flight.distance),
        "highest": flight.highest,
        "best_climb": None if flight.best_climb is None else round(flight.best_climb, 2),
        "thermals": [
            {"gain": round(each.gain), "duration": each.seconds, "climb": round(each.climb, 2)}
            for each in flight.thermals
        ],
    }


def clearance_json(clearance: Clearance | None) -> dict[str, object]:
    """The keys that terrain adds to a track."""
    if clearance is None:
        return {"lowest_above_ground": None}
    return {
        "lowest_above_ground": round(clearance.height),
        "lowest_point": {
            "position": to_json(clearance.position),
            "time": to_json(clearance.time),
            "allowance": round(clearance.allowance),
            "partial": clearance.is_partial,
        },
    }


def flight_json(flight: FlightEntry) -> dict[str, object]:
    return {
        "index": flight.index,
        "start": flight.start.isoformat(),
        "duration": flight.duration.total_seconds(),
        "filename": flight.filename,
        "facts": dict(flight.facts),
    }


def flight_rows(flights: Sequence[FlightEntry]) -> tuple[list[str], list[list[object]]]:
    facts = list(dict.fromkeys(key for flight in flights for key in flight.facts))
    return ["Flight", "Start (UTC)", "Duration", *map(str.capitalize, facts)], [
        [flight.index, f"{flight.start:%Y-%m-%d %H:%M}", flight.duration]
        + [flight.facts.get(key) for key in facts]
        for flight in flights
    ]
