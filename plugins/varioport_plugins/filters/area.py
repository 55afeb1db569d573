"""Selects by position. An item is kept or dropped whole; no track or airspace is ever cut."""

import os
from collections.abc import Mapping, Sequence
from itertools import compress
from typing import Any

import numpy as np
from numpy.typing import NDArray

import varioport
from varioport import Airspace, Dataset, Kind, Position, Report, Route, Track, UsageError, Waypoint
from varioport.findings import FindingType, Hint, Impact, Message, OptionRef
from varioport.model import Arc, Circle, Focus, Item
from varioport.toolkit import geometry
from varioport.toolkit.coordinates import parse_position
from varioport.toolkit.geodesy import distance
from varioport.toolkit.text import excerpt
from varioport_plugins.cartography.gazetteer import Town, find_towns, towns_named

_SAME_WAYPOINT = 100.0  # metres
_NEAR_THE_SOURCES, _FAR_FROM_THE_SOURCES = 100_000.0, 500_000.0
_MOST_SAMPLES, _MOST_OFFERED = 500, 8
_GIVE_POSITION = Hint(
    "You can also give a position, as in {option}.",
    option=OptionRef("near", "45.81,6.25", scope="filter"),
)
_UNKNOWN = FindingType(
    "place-unknown",
    Impact.FAILURE,
    "{text!r} is neither a position nor a waypoint in the sources, nor a town, route or task file",
    "{cause}",
    hints=[_GIVE_POSITION],
)
_NO_ROUTE = FindingType("place-file-without-route", Impact.FAILURE, "{file} holds no route")
_SEVERAL_ROUTES = FindingType(
    "place-several-routes",
    Impact.FAILURE,
    "{text!r} stands for {count} routes",
    "{names}",
    hints=[Hint("Give their file as a source, and name one of the routes.")],
)
_SEVERAL_WAYPOINTS = FindingType(
    "place-several-waypoints",
    Impact.FAILURE,
    "several waypoints are named {text!r}",
    hints=[_GIVE_POSITION],
)
_SEVERAL_TOWNS = FindingType(
    "place-several-towns", Impact.FAILURE, "{count} towns are named {text!r}"
)
_TOWN = FindingType("place-is-town", Impact.NOTICE, "the place is the town of {town}")
_FAR_TOWN = FindingType(
    "place-is-distant-town",
    Impact.CAUTION,
    "the place is the town of {town}, which lies far from all that the sources hold",
    hints=[_GIVE_POSITION],
)
_NEAREST_TOWN = FindingType(
    "place-is-nearby-town",
    Impact.NOTICE,
    "the place is {town}: of {count} towns of this name, only this one lies near the sources",
)

_NO_PLACE = FindingType(
    "radius-without-place",
    Impact.FAILURE,
    "a radius needs a place",
    hints=[Hint("Give the place with {option}.", option=OptionRef("near", scope="filter"))],
)


def find_place(text: str, dataset: Dataset, report: Report) -> Focus:
    """One place, or the points of a route. What the sources hold wins over a town of that name."""
    wanted = text.strip().casefold()
    routes = [route for route in _routes(dataset) if route.name.casefold() == wanted]
    if not routes and os.path.isfile(text):
        routes = _routes(varioport.read(text, report=Report()))
        if not routes:
            raise UsageError(_NO_ROUTE(file=text))
    courses = {tuple(waypoint.position for waypoint in route.waypoints) for route in routes}
    if not courses or any(waypoint.name.casefold() == wanted for waypoint in dataset.waypoints):
        return _place(text, dataset, report)
    if len(courses) > 1:
        names = excerpt(", ".join(route.name for route in routes))
        raise UsageError(_SEVERAL_ROUTES(text=text, count=len(courses), names=names))
    [course] = courses
    return Focus(course[0], corridor=course if len(set(course)) > 1 else ())


def _routes(dataset: Dataset) -> list[Route]:
    declared = (track.task for track in dataset.tracks)
    return [route for route in (*dataset.routes, *declared) if route and route.points]


def _place(text: str, dataset: Dataset, report: Report) -> Focus:
    waypoints = [*dataset.waypoints, *(w for route in dataset.routes for w in route.waypoints)]
    wanted = text.strip().casefold()
    found = [w for w in waypoints if w.name.casefold() == wanted]
    found = found or [w for w in waypoints if (w.code or "").casefold() == wanted]
    if any(distance(found[0].position, other.position) > _SAME_WAYPOINT for other in found):
        raise UsageError(_SEVERAL_WAYPOINTS(text=text))
    if found:
        return Focus(found[0].position, name=found[0].name)
    try:
        return Focus(parse_position(text))
    except ValueError as error:
        cause = error if wanted[:1].isdigit() or wanted[:1] == "-" else None
    if towns := towns_named(text):
        town = _one_town(text, towns, dataset, report)
        return Focus(town.position, name=town.name)
    raise UsageError(_UNKNOWN(text=text, cause=cause, hints=_suggestions(text, waypoints)))


def _suggestions(text: str, waypoints: Sequence[Waypoint]) -> list[Hint]:
    alike = [w.name for w in waypoints if text.strip().casefold() in w.name.casefold()]
    names = list(dict.fromkeys(alike or (town.name for town in find_towns(text))))[:5]
    return [Hint("Did you mean one of these: {names}?", names=names)] if names else []


def _one_town(text: str, towns: Sequence[Town], dataset: Dataset, report: Report) -> Town:
    """The only town of the name, or the only one near the sources, or the user's choice."""
    places = _sample_positions(dataset)
    gaps = {town: min((distance(town.position, p) for p in places), default=0) for town in towns}
    nearby = [town for town in towns if places and gaps[town] < _NEAR_THE_SOURCES]
    if len(towns) > len(nearby) == 1:
        report.add(_NEAREST_TOWN(town=_label(nearby[0]), count=len(towns)))
        return nearby[0]
    offered, index = [*nearby, *(t for t in towns if t not in nearby)][:_MOST_OFFERED], 0
    if len(towns) > 1:
        question = Message("Several towns are named {text!r}. Which one?", text=text)
        if (chosen := report.ask_which(question, [_label(town) for town in offered])) is None:
            hints = [_offer(town, towns) for town in offered]
            raise UsageError(_SEVERAL_TOWNS(text=text, count=len(towns), hints=hints))
        index = chosen
    town = offered[index]
    report.add((_FAR_TOWN if gaps[town] > _FAR_FROM_THE_SOURCES else _TOWN)(town=_label(town)))
    return town


def _label(town: Town) -> Message:
    lat, lon = town.position
    return Message(
        "{name}, {country} ({position})",
        name=town.name,
        country=town.country,
        position=f"{lat:.3f}, {lon:.3f}",
    )


def _offer(town: Town, namesakes: Sequence[Town]) -> Hint:
    is_alone = sum(each.country == town.country for each in namesakes) == 1
    value = f"{town.name},{town.country}" if is_alone else "{:.3f},{:.3f}".format(*town.position)
    option = OptionRef("near", value, scope="filter")
    return Hint("For {town}, use {option}.", town=_label(town), option=option)


def _sample_positions(dataset: Dataset) -> list[Position]:
    """Some hundred positions that show where the items lie."""
    places = [waypoint.position for waypoint in dataset.waypoints]
    places += [waypoint.position for route in dataset.routes for waypoint in route.waypoints]
    for boundary in (airspace.boundary for airspace in dataset.airspaces):
        parts = [boundary.centre] if isinstance(boundary, Circle) else boundary.parts[:1]
        places += [part.centre if isinstance(part, Arc) else part for part in parts]
    for track in (track.located() for track in dataset.tracks):
        step = len(track) // 10 + 1
        places += map(Position, track.lat[::step].tolist(), track.lon[::step].tolist())
    return places[:: len(places) // _MOST_SAMPLES + 1]


def near(dataset: Dataset, options: Mapping[str, Any], report: Report) -> Dataset:
    """Keep what comes within the radius of a place or a route, which becomes the focus."""
    if options["near"] is None:
        raise UsageError(_NO_PLACE())
    focus = find_place(options["near"], dataset, report)._replace(radius=options["radius"])
    if focus.radius is not None:
        dataset = _within(dataset, focus.course, focus.radius)
    return dataset.noting(focus=focus)


def covers(dataset: Dataset, options: Mapping[str, Any], report: Report) -> Dataset:
    """Record the countries that the user says the airspace files cover."""
    from varioport.borders import country_codes

    return dataset.noting(covers=country_codes(options["covers"]))


def _points(item: Item) -> NDArray[np.float64]:
    if isinstance(item, Airspace):
        return geometry.along_geodesics(geometry.outline(item.boundary))
    if isinstance(item, Track):
        located = item.located()
        return np.column_stack([located.lat, located.lon])
    waypoints = item.waypoints if isinstance(item, Route) else [item]
    return np.array([waypoint.position for waypoint in waypoints], float).reshape(-1, 2)


def _within(dataset: Dataset, course: tuple[Position, ...], radius: float) -> Dataset:
    """Bounding circles spare most of a national file the exact distance."""
    bounds = geometry.BoundingCircles([each.boundary for each in dataset.airspaces])
    dataset = dataset.with_items(
        Kind.AIRSPACES, compress(dataset.airspaces, bounds.least_distances(course) <= radius)
    )

    def is_near(item: Item) -> bool:
        shape = item.boundary if isinstance(item, Airspace) else _points(item)
        return geometry.distance_to_course(shape, course) <= radius

    for kind in Kind:
        dataset = dataset.with_items(kind, filter(is_near, dataset.items(kind)))
    return dataset


def within_box(dataset: Dataset, options: Mapping[str, Any], report: Report) -> Dataset:
    """Keep what reaches into a box of latitudes and longitudes."""
    import shapely

    south, west, north, east = options["bbox"]
    east += 360 if east < west else 0  # across the antimeridian
    boxes = [shapely.box(west + turn, south, east + turn, north) for turn in (-360, 0, 360)]

    def reaches(item: Item) -> bool:
        points = _points(item)
        if not len(points):
            return False
        xy = np.column_stack([np.unwrap(points[:, 1], period=360), points[:, 0]])
        shape: Any = shapely.LineString(xy) if len(xy) > 1 else shapely.Point(xy[0])
        if isinstance(item, Airspace) and len(xy) > 2:
            if abs(xy[0, 0] - xy[-1, 0]) > 180:  # around a pole, so in doubt
                return True
            shape = shapely.make_valid(shapely.Polygon(xy), method="structure")
        return bool(shapely.intersects(shape, boxes).any())

    for kind in Kind:
        dataset = dataset.with_items(kind, filter(reaches, dataset.items(kind)))
    return dataset.noting(box=options["bbox"])
