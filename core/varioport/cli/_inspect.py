"""`info` and `list`."""

from __future__ import annotations

import os
from collections.abc import Iterator, Sequence
from datetime import UTC, date, datetime, time
from itertools import accumulate
from typing import TYPE_CHECKING, Any

import click

import varioport
from varioport import flags
from varioport._arguments import address_of, describe
from varioport._files import disk, formats
from varioport._files.disk import find_terrain
from varioport._plugins import refuse_unknown
from varioport._report import Report
from varioport.findings import Message, Text
from varioport.model import (
    Airspace,
    Circle,
    Dataset,
    Item,
    Kind,
    Route,
    RoutePoint,
    Track,
    Waypoint,
    Zone,
)
from varioport.toolkit.records import to_json
from varioport.toolkit.schedule import times_text
from varioport.toolkit.terminal import job, print_json, print_table, say, trace_flag
from varioport.toolkit.units import counted, distance_text
from varioport.toolkit.zones import shortest_legs, zone_text

if TYPE_CHECKING:
    from varioport.cli._clearance import Clearance
    from varioport.instrument import FlightEntry

_MOST_ROUTES, _MOST_LEGS = 10, 50

_MOST_TRACKS = 10


def route_json(route: Route) -> dict[str, Any]:
    legs = shortest_legs(route)
    return {
        **to_json(route),
        "distance": round(sum(leg.direct for leg in legs)),
        "optimised_distance": round(sum(leg.shortest for leg in legs)),
        "legs": [
            {
                "to": leg.to.waypoint.name,
                "distance": round(leg.direct),
                "optimised_distance": round(leg.shortest),
            }
            for leg in legs
        ],
    }


def print_routes(routes: Sequence[Route]) -> None:
    for route in routes[:_MOST_ROUTES]:
        say("")
        _print_route(route)
    if more := len(routes[_MOST_ROUTES:]):
        say(f"\nand {counted(more, 'more route')} (--json has all)")


def clock(moment: time) -> str:
    if moment.tzinfo is None:
        return f"{moment:%H:%M}"
    return f"{datetime.combine(date.today(), moment).astimezone(UTC):%H:%M}Z"


def _print_route(route: Route) -> None:
    legs = shortest_legs(route)
    has_zones = any(point.radius for point in route.points)
    figures = {
        "Task" if has_zones else "Route": route.name,
        "Optimised distance": has_zones and _km(sum(leg.shortest for leg in legs)),
        "Through the centres" if has_zones else "Distance": _km(sum(leg.direct for leg in legs)),
        "Start": " ".join([*map(clock, route.gates), route.start_direction or ""]).strip(),
        "Deadline": route.deadline and clock(route.deadline),
    }
    print_table(["", ""], [row for row in figures.items() if row[1]])
    totals = accumulate(leg.shortest for leg in legs)
    lengths = [
        [_km(leg.direct), _km(leg.shortest) if has_zones else "", _km(total)]
        for leg, total in zip(legs, totals, strict=True)
    ]
    unmeasured = ["", "", ""]  # the first point, and a landing
    shown = zip(route.points[: _MOST_LEGS + 1], [unmeasured, *lengths, unmeasured], strict=False)
    say("")
    print_table(
        ["Point", "Role", "Zone", "Leg", "Optimised", "Total"],
        [[*_point(point), *cells] for point, cells in shown],
    )
    if more := len(legs[_MOST_LEGS:]):
        say(f"and {counted(more, 'more leg')} (--json has all)")


def _point(point: RoutePoint) -> list[Text]:
    zone = zone_text(point.zone or Zone(point.radius)) if point.radius else ""
    return [point.waypoint.name, (point.role or "").replace("_", " "), zone]


def _km(metres: float) -> str:
    return f"{metres / 1000:.1f} km"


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
        "Active": times_text(airspace) or None,
        "Shape": f"circle of {distance_text(boundary.radius)}"
        if isinstance(boundary, Circle)
        else counted(len(boundary.parts), "part"),
    }


def _track(track: Track) -> dict[str, object]:
    figures = track_figures(track, with_xc=False)
    columns = ("Pilot", "Date", "Duration", "Distance", "Highest point")
    return {"Track": track.name, "Fixes": len(track)} | {key: figures.get(key) for key in columns}


def track_figures(track: Track, *, with_xc: bool = True) -> dict[str, str]:
    from varioport.toolkit.flight import analyse
    from varioport.toolkit.xc import cross_country

    header = track.header
    figures = {"Pilot": header.pilot, "Glider": header.glider_type, "Recorder": header.recorder}
    flight = analyse(track)
    figures |= {name: str(value) for name, value in flight.figures().items()}
    if with_xc and (xc := cross_country(track, flight)):
        figures["Cross-country"] = str(xc.summary)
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
    from varioport.toolkit.xc import cross_country

    flight = analyse(item)
    xc = cross_country(item, flight)
    return {
        "name": item.name,
        "fixes": len(item),
        "header": to_json(item.header),
        "task": to_json(item.task),
        "signed": bool(item.original and item.original.signed),
        "start": to_json(flight.start),
        "duration": None if flight.duration is None else flight.duration.total_seconds(),
        "distance": round(flight.distance),
        "xc": xc and xc.to_json(),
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


def info_command() -> click.Command:
    @click.command("info")
    @click.argument("sources", metavar="SOURCE...", nargs=-1, required=True, type=click.Path())
    @flags.source_flags
    @flags.terrain_flag
    @flags.json_flag
    @trace_flag
    @job
    def command(
        report: Report,
        sources: Sequence[str],
        source_format: str | None,
        source_options: dict[str, str],
        terrain: str | None,
        as_json: bool,
    ) -> None:
        """Show what a file, folder or instrument is, and what it holds. Several are merged."""
        if len(sources) == 1 and address_of(sources[0]):
            dataset, content, rows = _instrument_info(sources[0], report)
        else:
            name, title, dataset = _read(sources, source_format, source_options, terrain, report)
            clearances = _clearances(dataset.tracks, terrain, report)
            content = {"format": name, "counts": dataset.counts}
            tracks = list(zip(dataset.tracks, clearances, strict=True))
            rows = [("Format", title), ("Holds", str(describe(dataset)))]
            if as_json:
                content["tracks"] = [item_json(t) | clearance_json(lowest) for t, lowest in tracks]
            else:
                rows += _track_rows(tracks)
        routes = [*dataset.routes, *(track.task for track in dataset.tracks if track.task)]
        if as_json:
            print_json(content | {"routes": list(map(route_json, routes))})
        else:
            print_table(["", ""], rows)
            print_routes(routes)

    return command


def _track_rows(tracks: Sequence[tuple[Track, Clearance | None]]) -> Iterator[tuple[str, str]]:
    for track, clearance in tracks[:_MOST_TRACKS]:
        yield from [("", ""), ("Track", track.name), *track_figures(track).items()]
        if clearance:
            yield "Lowest above ground", str(clearance)
    if more := len(tracks[_MOST_TRACKS:]):
        yield from [("", ""), ("", f"and {counted(more, 'more track')} (--json has all)")]


def _read(
    sources: Sequence[str],
    format_name: str | None,
    options: dict[str, str],
    terrain: str | None,
    report: Report,
) -> tuple[str, str, Dataset]:
    """The format's name and title, and the content."""
    source, *others = sources
    if others or os.path.isdir(source):
        dataset = varioport.read(
            sources, format=format_name, options=options, terrain=terrain, report=report
        )
        return ("several", "Several sources", dataset) if others else ("folder", "Folder", dataset)
    format, dataset = formats.parse(
        source, disk.load(source), report, format_name, options, terrain=terrain
    )
    refuse_unknown([formats.ENCODING, *format.read_options], options, Message("the source"))
    return format.name, format.title, dataset


def _clearances(
    tracks: Sequence[Track], folder: str | None, report: Report
) -> list[Clearance | None]:
    """The lowest height above ground of each track, where it can be told."""
    terrain = find_terrain(folder)
    if terrain is None or not tracks:
        return [None] * len(tracks)
    from varioport.cli._clearance import lowest_clearance

    found = [lowest_clearance(track, terrain) for track in tracks]
    # Tiles of another region in the data folder are no reason to warn of a flight.
    gaps = [name for clearance, names in found if clearance or folder for name in names]
    report.extend(terrain.findings(gaps))
    return [clearance for clearance, _ in found]


def _instrument_info(
    source: str, report: Report
) -> tuple[Dataset, dict[str, Any], list[tuple[str, str]]]:
    with varioport.connect(source, report=report) as instrument:
        identity, status = instrument.identity._asdict(), instrument.status()
        dataset, flights = instrument.read(), len(instrument.flights())
    content = {
        "format": instrument.device,
        "counts": dataset.counts | {"tracks": flights},
        "identity": identity,
        "status": dict(status.facts),
        "memory": [
            gauge._asdict() | {"free": gauge.capacity and gauge.capacity - gauge.used}
            for gauge in status.memory
        ],
    }
    rows = [(key.capitalize(), value) for key, value in identity.items() if value]
    rows += [(key[0].upper() + key[1:], value) for key, value in status.facts.items()]
    for gauge in status.memory:
        free = "" if gauge.capacity is None else f" ({gauge.capacity - gauge.used:,} free)"
        rows.append(("Memory", f"{gauge}{free}"))
    return dataset, content, [*rows, ("Flights", str(flights))]


def list_command() -> click.Command:
    @click.command("list")
    @click.argument("sources", metavar="SOURCE...", nargs=-1, required=True, type=click.Path())
    @flags.source_flags
    @click.option("--only", metavar="KINDS", help="Any of waypoints,routes,airspaces,tracks.")
    @flags.filter_flags
    @flags.terrain_flag
    @flags.json_flag
    @trace_flag
    @job
    def command(
        report: Report, sources: Sequence[str], only: str | None, as_json: bool, **rest: Any
    ) -> None:
        """List the items of files or instruments, and an instrument's flight book."""
        from varioport._arguments import kinds_named

        kinds = kinds_named(only) or tuple(Kind)
        flights: list[FlightEntry] = []
        content: list[str | Dataset] = list(sources)
        for at, source in enumerate(sources):
            if address_of(source):
                with varioport.connect(source, report=report) as instrument:
                    content[at] = instrument.read(kinds)
                    flights += instrument.flights() if Kind.TRACKS in kinds else ()
        dataset = varioport.read(
            content,
            filters=flags.take_filters(rest),
            format=rest["source_format"],
            options=rest["source_options"],
            only=only,
            terrain=rest["terrain"],
            report=report,
        )
        if as_json:
            items = {kind.value: list(map(item_json, dataset.items(kind))) for kind in Kind}
            print_json(items | {"flights": list(map(flight_json, flights))})
            return
        print_items(dataset)
        if flights:
            say("")
            print_table(*flight_rows(flights))

    return command
