from collections.abc import Iterator
from copy import deepcopy
from dataclasses import replace
from pathlib import PurePath
from typing import Any

from varioport import FormatError, Report
from varioport.model import Dataset, Position, Route, RoutePoint, Track, Waypoint
from varioport.plugin import Source
from varioport.toolkit.reading import xml
from varioport.toolkit.reading.xml import Element
from varioport_plugins.formats.geojson.properties import TrackFacts, enrich
from varioport_plugins.formats.gpx import NAMESPACE

_NATIVE = ("name", "position", "elevation", "description", "points", "waypoint")


def read(source: Source) -> Dataset:
    from varioport_plugins.formats.gpx.runs import Runs
    from varioport_plugins.formats.gpx.trackpoints import Harvest

    report = source.report
    runs = Runs(source.data)
    harvest = Harvest(runs, report)
    root = xml.parse(source, "trkseg", harvest, runs.fold)
    if xml.name_of(root) != "gpx":
        raise FormatError(f"not GPX: its root is <{xml.name_of(root)}>")
    for tag in ("name", "desc", "author", "copyright", "keywords"):
        if root.find(f"{{*}}metadata/{{*}}{tag}") is not None or xml.children(root, tag):
            report.note("what the file says of itself is not kept", tag)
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
            report.note("a route without points is passed over", route.name, route.line)
    tracks = []
    for number, element in enumerate(root.iter("{*}trk"), 1):
        segments = [harvest.columns(segment) for segment in element.iter("{*}trkseg")]
        if element.find("{*}trkpt") is not None:
            report.warn("points outside a segment are read as one", "", element.sourceline)
            segments.append(harvest.columns(deepcopy(element)))
        if _ours(element).get("ele") == "pressure":
            segments = [{k: v for k, v in s.items() if k != "gnss_altitude"} for s in segments]
        name = xml.text_of(element, "name") or PurePath(source.name).stem
        if track := _track(element, name, segments, tasks.get(str(number)), report):
            tasks.pop(str(number), None)
            tracks.append(track)
    return Dataset(waypoints, (*routes, *tasks.values()), tracks=tuple(tracks))


def _ours(element: Element) -> dict[str, str]:
    found = element.iterfind(f"{{*}}extensions/{{{NAMESPACE}}}*")
    return {xml.name_of(child): child.text or "" for child in found}


def _extras(element: Element, report: Report) -> dict[str, str]:
    texts = {tag: xml.text_of(element, tag) for tag in ("cmt", "src", "number", "type")}
    if not (texts["number"] or "0").isdecimal():
        problem = "a field is not understood, and is left out"
        report.warn(problem, f"number: {texts.pop('number')}", element.sourceline)
    link = element.find("{*}link")
    texts["link"] = xml.text_of(element, "url") if link is None else link.get("href")
    return {f"gpx.{tag}": text for tag, text in texts.items() if text}


def _points(
    parent: Element, tag: str, prefix: str, report: Report
) -> Iterator[tuple[Element, Waypoint]]:
    for number, element in enumerate(parent.iter(f"{{*}}{tag}"), 1):
        from varioport_plugins.formats.gpx.points import read_point  # gpxpy is slow to import

        if waypoint := read_point(element, f"{prefix}{number:03}", report):
            enriched = enrich(waypoint, _ours(element), report, _NATIVE)
            yield element, replace(enriched, extras={**waypoint.extras, **enriched.extras})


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
    return replace(route, extras={**_extras(element, report), **route.extras})


def _adds_nothing(point: Waypoint, namesake: Waypoint) -> bool:
    """Routes often repeat a waypoint with fewer of its fields."""
    fields = ("elevation", "description", "radius", "kind")
    return all(getattr(point, name) in (None, getattr(namesake, name)) for name in fields)


def _track(
    element: Element, name: str, segments: list[dict[str, Any]], task: Route | None, report: Report
) -> Track | None:
    from varioport.toolkit.fixes import assemble

    facts = enrich(TrackFacts(task=task), _ours(element), report)
    facts = replace(facts, extras={**_extras(element, report), **facts.extras})
    description = xml.text_of(element, "desc")
    return assemble(
        name, segments, report, description=description, line=element.sourceline, **vars(facts)
    )
