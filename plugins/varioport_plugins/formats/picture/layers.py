"""Draws each kind of item on the map. The functions that draw return their legend entries."""

from collections.abc import Sequence
from typing import Any

import numpy as np
import shapely
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.collections import LineCollection, PolyCollection
from matplotlib.colors import to_rgba
from matplotlib.lines import Line2D
from matplotlib.patches import Patch, PathPatch
from matplotlib.path import Path
from shapely.geometry.base import BaseGeometry

from varioport import Airspace, Dataset, Route, Track, Waypoint, borders
from varioport.toolkit.classes import Effect, effect_of, type_in_name
from varioport.toolkit.flight import Flight
from varioport.toolkit.geodesy import destination
from varioport.toolkit.geometry import along_geodesics, outline
from varioport.toolkit.units import distance_text
from varioport.toolkit.xc import CrossCountry
from varioport.toolkit.zones import shortest_legs, shortest_line, zone_outlines
from varioport_plugins.cartography import colours
from varioport_plugins.formats.picture.sheet import INK, Points, ProjectedMap

_MOST_FIXES = 20_000
_FEW = 25  # airspaces, which leave room for labels on those that do not restrict
_USUAL_REACH, _FARTHEST = 30_000.0, 2_000_000.0  # metres
_VEIL: dict[str, Any] = {"facecolor": to_rgba("#d4d6d9", 0.82), "edgecolor": INK, "linewidth": 1.4}
_UNCOVERED: dict[str, Any] = {
    "facecolor": to_rgba("#6c757d", 0.16),
    "edgecolor": to_rgba("#6c757d", 0.45),
    "hatch": "///",
    "linewidth": 0.6,
    "zorder": 0.5,
}
TRACK_COLOURS = ("#e4572e", "#1f77b4", "#2ca02c", "#9467bd", "#8c564b", "#17a2b8")


def short(text: str) -> str:
    """A name that is printable, and short enough for a label."""
    printable = "".join(char if char.isprintable() else " " for char in text)
    return printable if len(printable) <= 36 else f"{printable[:35]}…"


def ring(airspace: Airspace) -> Points:
    return along_geodesics(outline(airspace.boundary))


def _visible(chart: ProjectedMap, xy: Points) -> BaseGeometry:
    return shapely.make_valid(shapely.Polygon(xy), method="structure").intersection(chart.view)


def in_view(chart: ProjectedMap, items: Sequence[Airspace]) -> list[Airspace]:
    rings = ((each, chart.xy(ring(each))) for each in items)
    return [each for each, xy in rings if len(xy) > 2 and not _visible(chart, xy).is_empty]


def airspaces(
    chart: ProjectedMap,
    items: Sequence[Airspace],
    selected: BaseGeometry | None = None,
    *,
    numbered: bool = False,
) -> list[Artist]:
    """Labels stand within the `selected` area. With `numbered`, each gets its place in `items`."""
    rings = [(each, chart.xy(ring(each))) for each in items]
    shown = [(each, xy) for each, xy in rings if len(xy) > 2 and not _visible(chart, xy).is_empty]
    shown.sort(key=lambda pair: -np.prod(np.ptp(pair[1], axis=0)))  # small ones on top
    shades = [colours.airspace_colour(each) for each, _ in shown]
    is_crowded = len(shown) > 60
    tint = 0.05 if is_crowded else 0.08
    fills = [  # information areas would tint the whole map
        to_rgba(colour, tint * (effect_of(each) is not Effect.INFORMATION))
        for (each, _), colour in zip(shown, shades, strict=True)
    ]
    shapes = PolyCollection(
        [xy for _, xy in shown],
        facecolors=fills,
        edgecolors=shades,
        linewidths=0.5 if is_crowded else 1,
    )
    chart.axes.add_collection(shapes, autolim=False)
    numbers = {id(each): number for number, each in enumerate(items, 1)}
    for airspace, xy in reversed(shown):  # small ones have the least choice of a place
        area = _visible(chart, xy)
        area = area if selected is None or (area & selected).is_empty else area & selected
        colour = colours.airspace_colour(airspace)
        if numbered:
            chart.number(_places(chart, area), str(numbers[id(airspace)]), colour)
        restricts = effect_of(airspace) <= Effect.RESTRICTING
        if area.area and (
            (restricts and (selected is not None or not is_crowded)) or len(shown) <= _FEW
        ):
            is_small = area.area < chart.view.area / 150  # a label on it would hide it
            x, y = _places(chart, area)[0]
            chart.label(
                np.array([x, area.bounds[1] if is_small and not numbered else y]),
                f"{short(airspace.name)}\n{airspace.floor} - {airspace.ceiling}",
                color=colour,
                fontsize=6.5,
                ha="center",
                va="top" if is_small or numbered else "center",
                xytext=(0, -9 if numbered else -2),
            )
    words: dict[str, set[str]] = {}
    for (airspace, _), colour in zip(shown, shades, strict=True):
        words.setdefault(colour, set()).add(type_in_name(airspace) or airspace.category or "other")
    return [
        Patch(
            facecolor=to_rgba(colour, 0.2),
            edgecolor=colour,
            label=short(", ".join(sorted(words[colour]))),
        )
        for colour in sorted(words, key=lambda colour: min(words[colour]))
    ]


def _places(chart: ProjectedMap, area: BaseGeometry) -> Points:
    """Places for a label: the widest spot of an area, and then rings around that."""
    largest = max(shapely.get_parts(area), key=lambda part: part.area)
    if largest.area and isinstance(largest, shapely.Polygon):
        middle = shapely.get_coordinates(shapely.maximum_inscribed_circle(largest))[0]
    else:
        middle = shapely.get_coordinates(area.representative_point())[0]
    turns = np.exp(1j * np.linspace(0, 2 * np.pi, 8, endpoint=False))
    step = (chart.view.bounds[2] - chart.view.bounds[0]) / 40
    offsets = np.concatenate([[0], *(turns * step * distance for distance in (1, 2, 3))])
    places: Points = middle + np.column_stack([offsets.real, offsets.imag])
    is_inside = shapely.contains_xy(area, *places.T)
    return np.vstack([places[:1], places[is_inside], places[:9]])


def selection_edge(dataset: Dataset) -> Points | None:
    """Points that span the area which was selected, or the surroundings of a bare site."""
    if (focus := dataset.focus) and (focus.radius or not dataset.selection.box):
        reach = min(focus.radius or _USUAL_REACH, _FARTHEST)
        return np.array(
            [destination(at, side, reach) for at in focus.course for side in (0, 90, 180, 270)]
        )
    if box := dataset.selection.box:
        south, west, north, east = box
        corners = shapely.box(west, south, east + 360 * (east < west), north).segmentize(0.1)
        return shapely.get_coordinates(corners)[:, ::-1]
    return None


def selected_area(chart: ProjectedMap, dataset: Dataset) -> BaseGeometry | None:
    """On the map. None if all that the sources hold is shown."""
    focus, edge = dataset.focus, selection_edge(dataset.noting(focus=None))
    areas = [] if edge is None else [shapely.Polygon(chart.xy(edge))]
    if focus and focus.radius is not None:
        course = shapely.LineString(chart.xy([focus.centre, *focus.course]))
        areas.append(course.buffer(focus.radius / 1000, quad_segs=90))
    return shapely.intersection_all(shapely.make_valid(areas)) if areas else None


def veil(chart: ProjectedMap, area: BaseGeometry, label: str) -> list[Artist]:
    """Grey out all that lies beyond an area."""
    beyond = shapely.get_parts(shapely.orient_polygons(chart.view.buffer(1).difference(area)))
    if not len(rings := shapely.get_rings(beyond)):
        return []
    paths = (Path(shapely.get_coordinates(each), closed=True) for each in rings)
    chart.axes.add_artist(PathPatch(Path.make_compound_path(*paths), zorder=2.9, **_VEIL))
    return [Patch(label=label, **_VEIL)]


def uncovered(chart: ProjectedMap, dataset: Dataset) -> list[Artist]:
    """Hatch the land that the airspace files do not cover."""
    if not (dataset.whole.airspaces and (box := chart.box)):
        return []
    land = borders.uncovered_land(dataset, *box)
    if not any(chart.view.intersects(shapely.Polygon(chart.xy(rings[0]))) for rings in land):
        return []
    label = "Not covered by the files"
    return [chart.axes.add_artist(PathPatch(path_of(chart, land), label=label, **_UNCOVERED))]


def path_of(chart: ProjectedMap, polygons: Sequence[Sequence[Points]]) -> Path:
    """Polygons, each as its rings of latitude and longitude, as one path on the map."""
    rings = (Path(chart.xy(ring), closed=True) for polygon in polygons for ring in polygon)
    return Path.make_compound_path(*rings)


def outlines(
    chart: ProjectedMap, items: Sequence[Airspace], label: str, **style: Any
) -> list[Artist]:
    shapes = PolyCollection([chart.xy(ring(each)) for each in items], facecolors="none", **style)
    chart.axes.add_collection(shapes, autolim=False)
    return (
        [
            Line2D(
                [],
                [],
                label=f"{label} ({len(items)})",
                color=style["edgecolor"],
                linestyle=style["linestyle"],
            )
        ]
        if items
        else []
    )


def waypoints(chart: ProjectedMap, items: Sequence[Waypoint]) -> list[Artist]:
    if not items:
        return []
    xy = chart.xy([waypoint.position for waypoint in items])
    for waypoint, at in zip(items, xy, strict=True):
        chart.label(at, short(waypoint.name))
    size = 4.5 if len(items) < 300 else 2.5
    return list(
        chart.axes.plot(
            *xy.T,
            "o",
            color=INK,
            markeredgecolor="white",
            markeredgewidth=0.5,
            markersize=size,
            label="Waypoint",
            zorder=6,
        )
    )


def routes(chart: ProjectedMap, items: Sequence[Route]) -> list[Artist]:
    legend: list[Artist] = [Line2D([], [], color=colours.TASK, linestyle="--", label="Task")]
    zoned = [route for route in items if any(point.radius for point in route.points[1:])]
    for route in zoned:
        label = "Optimised"
        if len(zoned) == 1:
            label += f", {distance_text(sum(leg.shortest for leg in shortest_legs(route)))}"
        line = chart.xy(shortest_line(route))
        legend[1:] = chart.axes.plot(
            *line.T, color=colours.TASK, linewidth=1.3, zorder=4, label=label
        )
    for route in items:
        xy = chart.xy([waypoint.position for waypoint in route.waypoints])
        width = 0.6 if zoned else 1.2
        chart.axes.plot(*xy.T, "--o", color=colours.TASK, linewidth=width, markersize=3.5, zorder=4)
        for _, border in zone_outlines(route):
            zone = chart.xy(border)
            chart.axes.fill(
                *zone.T,
                facecolor=to_rgba(colours.TASK, 0.07),
                edgecolor=colours.TASK,
                linewidth=1,
                zorder=3,
            )
        for waypoint, at in zip(route.waypoints, xy, strict=True):
            chart.label(at, short(waypoint.name), color=colours.TASK, fontweight="bold")
    return legend if items else []


def by_climb(axes: Axes, xy: Points, track: Track, climb: Points, width: float) -> None:
    shades = np.array(colours.CLIMB_COLOURS)[np.digitize(climb, colours.CLIMB_STEPS)]
    for segment in track.segments:
        rows = slice(segment.start, segment.stop, len(track) // _MOST_FIXES + 1)
        legs = np.stack([xy[rows][:-1], xy[rows][1:]], axis=1)
        lines = LineCollection(
            list(legs), colors=shades[rows][:-1], linewidths=width, capstyle="round", zorder=5
        )
        axes.add_collection(lines, autolim=False)


def flight(chart: ProjectedMap, track: Track, figures: Flight) -> list[Artist]:
    assert figures.climb is not None
    xy = chart.xy(np.column_stack([track.lat, track.lon]))
    by_climb(chart.axes, xy, track, figures.climb, 1.7)
    legend: list[Artist] = []
    for index, marker, name in (
        (figures.takeoff, "^", "Take-off"),
        (figures.landing, "s", "Landing"),
    ):
        legend += chart.axes.plot(
            *xy[index],
            marker,
            color=INK,
            markeredgecolor="white",
            markersize=8,
            label=name,
            zorder=8,
        )
    for thermal in sorted(figures.thermals, key=lambda thermal: -thermal.gain)[:12]:
        chart.label(
            xy[thermal.last],
            f"{thermal.climb:+.1f}",
            color=colours.CLIMB_COLOURS[-1],
            fontweight="bold",
        )
    return legend


def cross_country(chart: ProjectedMap, xc: CrossCountry) -> list[Artist]:
    label = f"{distance_text(xc.distance)} as {xc.title!s} (unofficial)"
    xy, colour = chart.xy(np.array(xc.line)), colours.CROSS_COUNTRY
    return [*chart.axes.plot(*xy.T, "--", color=colour, linewidth=1.1, label=label, zorder=7)]


def tracks(chart: ProjectedMap, items: Sequence[Track]) -> list[Artist]:
    legend: list[Artist] = []
    for number, track in enumerate(items):
        xy, colour = (
            chart.xy(np.column_stack([track.lat, track.lon])),
            TRACK_COLOURS[number % len(TRACK_COLOURS)],
        )
        for segment in track.segments:
            chart.axes.plot(*xy[segment].T, color=colour, linewidth=1.3, zorder=5)
        legend.append(Line2D([], [], color=colour, label=short(track.name).lstrip("_")))
    return legend[: len(TRACK_COLOURS)]


def subject_of(dataset: Dataset) -> list[Points]:
    """What the map frames: the area that was selected and any flight or task, or else all."""
    lines = [[waypoint.position for waypoint in route.waypoints] for route in dataset.routes]
    lines += [line for route in dataset.routes for _, line in zone_outlines(route)]
    subject = [np.array(line, float).reshape(-1, 2) for line in lines]
    subject += [np.column_stack([track.lat, track.lon]) for track in dataset.tracks]
    has_limits = dataset.selection.box or (dataset.focus and dataset.focus.radius)
    if (edge := selection_edge(dataset)) is not None and (has_limits or not subject):
        subject.append(edge)
    points = np.array([waypoint.position for waypoint in dataset.waypoints], float).reshape(-1, 2)
    return subject or [points, *map(ring, dataset.airspaces)]
