"""Reads GPX 1.0 and 1.1."""

import re
from collections.abc import Iterator
from copy import deepcopy
from dataclasses import replace
from pathlib import PurePath
from typing import Any

from varioport import FormatError, Report
from varioport.findings import FindingType, Impact, Message
from varioport.model import Dataset, Position, Route, RoutePoint, Track, Waypoint
from varioport.plugin import Source
from varioport.toolkit.reading import xml
from varioport.toolkit.reading.xml import Element
from varioport_plugins.formats.gpx import NAMESPACE
from varioport_plugins.formats.gpx.vocabulary import (
    FIELD_UNREADABLE,
    foreign_extras,
    report_unknown,
)
from varioport_plugins.protocols.properties import HEADER_LABELS, TrackFacts, enrich
from varioport_plugins.protocols.tasks import with_rules

_NATIVE = ("name", "position", "elevation", "description", "points", "waypoint")
_LABELLED = re.compile(r"([\w ]+): (.+)\n?")

_METADATA = FindingType(
    "gpx-metadata-not-kept", Impact.NOTE, "what the file says of itself is not kept", "{element}"
)
_EMPTY_ROUTE = FindingType(
    "gpx-empty-route", Impact.NOTE, "a route without points is passed over", "{name}"
)
_NO_SEGMENT = FindingType(
    "gpx-points-outside-segment", Impact.MINOR, "points outside a segment are read as one"
)


def read(source: Source) -> Dataset:
    from varioport_plugins.formats.gpx.trackpoints import RunFolder, TrackPointCollector

    report = source.report
    runs = RunFolder(source.data)
    collector = TrackPointCollector(runs, report)
    root = xml.parse(source, "trkseg", collector, runs.fold)
    if xml.name_of(root) != "gpx":
        raise FormatError(Message("not GPX: its root is <{name}>", name=xml.name_of(root)))
    for tag in ("name", "desc", "author", "copyright", "keywords"):
        if root.find(f"{{*}}metadata/{{*}}{tag}") is not None or xml.children(root, tag):
            report.add(_METADATA(element=tag))
    report_unknown(root, report)
    waypoints = tuple(waypoint for _, waypoint in _points(root, "wpt", "WPT", report))
    known = {(waypoint.name, waypoint.position): waypoint for waypoint in reversed(waypoints)}
    routes, tasks = [], {}
    for number, element in enumerate(root.iter("{*}rte"), 1):
        route = _route(element, number, known, report)
        if owner := _ours(element).get("declared_for"):
            tasks[owner] = route
        elif route.points:
            routes.append(route)
        else:
            report.add(_EMPTY_ROUTE(name=route.name, line=route.line))
    tracks = []
    for number, element in enumerate(root.iter("{*}trk"), 1):
        segments = [collector.columns(segment) for segment in element.iter("{*}trkseg")]
        if element.find("{*}trkpt") is not None:
            report.add(_NO_SEGMENT(line=element.sourceline))
            segments.append(collector.columns(deepcopy(element)))
        if _ours(element).get("ele") == "pressure":
            segments = [{k: v for k, v in s.items() if k != "gnss_altitude"} for s in segments]
        name = xml.text_of(element, "name") or PurePath(source.name).stem
        if track := _track(element, name, segments, tasks.get(str(number)), report):
            tasks.pop(str(number), None)
            tracks.append(track)
    return Dataset(waypoints, (*routes, *tasks.values()), tracks=tuple(tracks))


def _ours(element: Element) -> dict[str, str]:
    """The fields of our own extension."""
    found = element.iterfind(f"{{*}}extensions/{{{NAMESPACE}}}*")
    return {xml.name_of(child): child.text or "" for child in found}


def _extras(element: Element, report: Report) -> dict[str, str]:
    texts = {tag: xml.text_of(element, tag) for tag in ("cmt", "src", "number", "type")}
    if not (texts["number"] or "0").isdecimal():
        text = texts.pop("number")
        report.add(FIELD_UNREADABLE(field="number", text=text, line=element.sourceline))
    link = element.find("{*}link")
    texts["link"] = xml.text_of(element, "url") if link is None else link.get("href")
    return {f"gpx.{tag}": text for tag, text in texts.items() if text}


def _points(
    parent: Element, tag: str, prefix: str, report: Report
) -> Iterator[tuple[Element, Waypoint]]:
    for number, element in enumerate(parent.iter(f"{{*}}{tag}"), 1):
        from varioport_plugins.formats.gpx.points import read_point  # gpxpy is slow to import

        with report.withheld() as found:
            waypoint = read_point(element, f"{prefix}{number:03}", report)
            if waypoint and (ours := _ours(element)):
                enriched = enrich(waypoint, ours, report, _NATIVE)
                waypoint = replace(enriched, extras={**waypoint.extras, **enriched.extras})
        report.extend(found, waypoint)
        if waypoint:
            yield element, waypoint


def _route(
    element: Element, number: int, known: dict[tuple[str, Position], Waypoint], report: Report
) -> Route:
    points = []
    for child, waypoint in _points(element, "rtept", f"R{number}P", report):
        ours = _ours(child)
        namesake = known.setdefault((waypoint.name, waypoint.position), waypoint)
        point = RoutePoint(namesake if _adds_nothing(waypoint, namesake) else waypoint)
        points.append(enrich(point, ours | {"extras": ours.get("point_extras")}, report, _NATIVE))
    route = Route(
        xml.text_of(element, "name") or f"Route {number}",
        tuple(points),
        description=xml.text_of(element, "desc"),
        line=element.sourceline,
    )
    route = enrich(route, _ours(element), report, _NATIVE)
    extras = {**_extras(element, report), **foreign_extras(element), **route.extras}
    return with_rules(replace(route, extras=extras))


def _adds_nothing(point: Waypoint, namesake: Waypoint) -> bool:
    """Whether a route's point only repeats a waypoint, perhaps with fewer of its fields."""
    fields = ("elevation", "description", "radius", "kind")
    foreign = {pair for pair in point.extras.items() if not pair[0].startswith("gpx.")}
    is_repeated = all(getattr(point, name) in (None, getattr(namesake, name)) for name in fields)
    return is_repeated and foreign <= namesake.extras.items()


def _track(
    element: Element, name: str, segments: list[dict[str, Any]], task: Route | None, report: Report
) -> Track | None:
    from varioport.toolkit.fixes import assemble

    people, description = _header_and_rest(xml.text_of(element, "desc") or "")
    facts = TrackFacts.read(_ours(element) | people, report)
    facts = replace(facts, task=task, extras={**_extras(element, report), **facts.extras})
    return assemble(
        name, segments, report, description=description, line=element.sourceline, **vars(facts)
    )


def _header_and_rest(description: str) -> tuple[dict[str, str], str | None]:
    """A track's description begins with lines such as `Pilot: ...`."""
    header, fields = {}, {label: name for name, label in HEADER_LABELS.items()}
    while (line := _LABELLED.match(description)) and line[1] in fields:
        header[fields.pop(line[1])], description = line[2], description[line.end() :]
    return header, description or None
