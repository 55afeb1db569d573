"""Draws a Dataset, or the plan of an upload."""

from collections.abc import Sequence
from pathlib import PurePath
from typing import Any

import numpy as np
import shapely
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.colors import to_rgba
from matplotlib.dates import DateFormatter, date2num
from matplotlib.lines import Line2D
from matplotlib.patches import PathPatch, Polygon
from matplotlib.transforms import Bbox

import varioport
from varioport import AirspaceBand, Dataset, FlightCheck, Kind, Report, Track, borders
from varioport.findings import FindingType, Hint, Impact, OptionRef, count_of
from varioport.instrument import Plan
from varioport.model import Coverage
from varioport.plugin import Target
from varioport.toolkit import geoid
from varioport.toolkit.fixes import gapless_heights
from varioport.toolkit.flight import Flight, analyse
from varioport.toolkit.geodesy import destination
from varioport.toolkit.units import distance_text
from varioport.toolkit.xc import cross_country
from varioport_plugins.cartography import colours
from varioport_plugins.formats.picture import briefing, layers
from varioport_plugins.formats.picture.layers import TRACK_COLOURS, by_climb, short
from varioport_plugins.formats.picture.sheet import FAINT, HALO, INK, Points, ProjectedMap, sheet

_HEADROOM = 0.45  # of the flight's range of heights, in which a floor above it still shows
_GROUND: dict[str, Any] = {"facecolor": "#cdbf9f", "edgecolor": "#8d7b55", "linewidth": 0.6}
_GLOWS: dict[bool, dict[str, Any]] = {
    True: {"color": colours.INFRINGEMENT, "label": "Infringement", "zorder": 4.6},
    False: {
        "color": colours.POSSIBLE_INFRINGEMENT,
        "label": "Possible infringement",
        "zorder": 4.5,
    },
}
_NAMES: dict[str, Any] = {"fontweight": "bold", "fontsize": 6.5}
_WIDE: dict[str, Any] = {"linewidth": 6, "solid_capstyle": "round"}
_FRAMED = FindingType(
    "picture-frames-flight",
    Impact.NOTE,
    "the map frames the flight or task; other items show where they reach in",
)
_MAP_NOT_CODE = FindingType(
    "picture-is-a-map",
    Impact.NOTICE,
    "this picture is a map of the task, not its QR code",
    hints=[
        Hint(
            "For the code that XCTrack and SeeYou scan, use {option}.",
            option=OptionRef("to", "xctsk-qr"),
        )
    ],
)
_CAPTIONS = {
    "Date": "{}",
    "Duration": "{}",
    "Distance": "{}",
    "Highest point": "top {}",
    "Best climb": "best climb {}",
    "Thermals": "thermals: {}",
}

_SURROUNDINGS = 1.5  # times the complete radius
_LEAST_SURROUNDINGS = 25_000.0
_MOST_FILES = 2
_LIMITING = ("on", "below", "class", "exclude-class", "name")  # filters that a reader must know of
_WIDEST = 2_000_000.0  # more means airspace from another part of the world, and no map shows both


def profile(track: Track) -> Points | None:
    """A row of the time, in matplotlib's days, and the height for each fix."""
    metres = gapless_heights(track)
    if metres is None or track.time is None:
        return None
    days = date2num(track.time)  # type: ignore[no-untyped-call]
    if not (known := ~np.isnan(days)).any():
        return None
    return np.column_stack(
        [np.interp(np.arange(len(days)), np.flatnonzero(known), days[known]), metres]
    )


def heights(axes: Axes, items: Sequence[Track], climb: Points | None, *, filled: bool) -> None:
    """With `climb`, there is one track, which is coloured by it. `filled` tints the area below."""
    for number, track in enumerate(items):
        if (line := profile(track)) is None:
            continue
        days, metres = line.T
        if climb is None:
            axes.plot(days, metres, color=TRACK_COLOURS[number % len(TRACK_COLOURS)], linewidth=1.1)
        else:
            base = metres.min() - 0.08 * np.ptp(metres)
            axes.fill_between(
                days, metres, base, color="#e7e3d7" if filled else "none", linewidth=0
            )
            by_climb(axes, line, track, climb, 1.5)
    axes.xaxis_date()
    axes.xaxis.set_major_formatter(DateFormatter("%H:%M"))  # type: ignore[no-untyped-call]
    axes.margins(x=0, y=0.03)
    axes.set_ylabel("Altitude (m)", color=FAINT)
    axes.set_xlabel("UTC", color=FAINT, labelpad=1)
    axes.grid(color="#e3e3e3", linewidth=0.5)
    axes.set_axisbelow(True)
    axes.spines[["top", "right"]].set_visible(False)


def draw_ground(axes: Axes, track: Track, metres: Points) -> None:
    """The profile of the ground, with a gap where it is unknown."""
    if (line := profile(track)) is None:
        return
    bottom, top = axes.get_ylim()
    bottom = min(bottom, float(np.nanmin(metres)) - 0.05 * (top - bottom))
    axes.fill_between(line[:, 0], metres, bottom, label="Ground", zorder=3, **_GROUND)
    axes.set_ylim(bottom, top)


def airspaces(axes: Axes, track: Track, bands: Sequence[AirspaceBand]) -> None:
    """A band with a limit that cannot be placed is dashed, and open to that side."""
    if (line := profile(track)) is None:
        return
    bottom, top = axes.get_ylim()
    span = top - bottom
    floors = [float(np.fmin.reduce(band.floor)) for band in bands]
    top = max([top, *(low + 0.14 * span for low in floors if low < top + _HEADROOM * span)])
    axes.set(xlim=axes.get_xlim(), ylim=(bottom, top))
    taken: list[Bbox] = []
    for band in sorted(bands, key=lambda band: band.first - band.last):
        low, high = np.fmax(band.floor, bottom - span), np.fmin(band.ceiling, top + span)
        if low.min() >= top or high.max() <= bottom:
            continue
        days = line[band.first : band.last + 1, 0]
        colour = colours.airspace_colour(band.airspace)
        is_sure = not np.isnan([band.floor, band.ceiling]).any()
        box = Polygon(
            np.vstack([_edge(days, low), _edge(days, high)[::-1]]),
            facecolor=to_rgba(colour, 0.14 if is_sure else 0.04),
            edgecolor=to_rgba(colour, 1 if is_sure else 0.5),
            linestyle="-" if is_sure else "--",
            linewidth=0.7,
            zorder=2,
            label=band.airspace.name,
        )
        axes.add_patch(box)
        label = axes.annotate(
            short(band.airspace.name),
            ((days[0] + days[-1]) / 2, min(high[len(high) // 2], top)),
            (0, -3),
            textcoords="offset points",
            ha="center",
            va="top",
            color=colour,
            fontsize=6,
            path_effects=HALO,
            zorder=6,
        )
        extent = label.get_window_extent()
        if extent.width > box.get_window_extent().width or extent.count_overlaps(taken):
            label.remove()
        else:
            taken.append(extent)


def _edge(days: Points, metres: Points) -> Points:
    """A level limit needs only its ends."""
    points = np.column_stack([days, metres])
    return points if np.ptp(metres) else points[[0, -1]]


def on_map(
    chart: ProjectedMap, tracks: Sequence[Track], checks: Sequence[FlightCheck]
) -> list[Artist]:
    for track, check in zip(tracks, checks, strict=False):
        fixes = np.column_stack([track.lat, track.lon])
        for entry in check.infringements:
            line = np.vstack([entry.enters, fixes[entry.first + 1 : entry.last], entry.leaves])
            chart.axes.plot(*chart.xy(line).T, **_GLOWS[entry.certain], **_WIDE)
    found = [entry for check in checks for entry in check.infringements]
    named = set()
    for entry in sorted(found, key=lambda entry: (not entry.certain, -entry.sideways)):
        if entry.airspace not in named:
            named.add(entry.airspace)
            name = short(entry.airspace.name) + ("" if entry.certain else "?")
            chart.label(chart.xy([entry.position])[0], name, **_NAMES)
    legend: list[Artist] = [
        Line2D([], [], **glow, **_WIDE)
        for certain, glow in _GLOWS.items()
        if any(entry.certain == certain for entry in found)
    ]
    rings: list[Line2D] = []
    for closest in filter(None, (check.closest for check in checks)):
        at = chart.xy([closest.position])[0]
        chart.label(at, f"{short(closest.airspace.name)}\n{closest.gap!s}", **_NAMES)
        rings = chart.axes.plot(
            *at, "o", color=INK, fillstyle="none", markersize=11, label="Closest approach", zorder=8
        )
    return [*legend, *rings]


def on_barogram(axes: Axes, track: Track, check: FlightCheck) -> None:
    if (line := profile(track)) is not None:
        for entry in check.infringements:
            axes.plot(*line[entry.first : entry.last + 1].T, **_GLOWS[entry.certain], **_WIDE)


def write(dataset: Dataset, target: Target, image_format: str) -> None:
    tracks = [geoid.at_sea_level(part) for whole in dataset.tracks if len(part := whole.located())]
    routes = list(dict.fromkeys([*dataset.routes, *(track.task for track in tracks if track.task)]))
    if len(dataset.routes) == 1 and not dataset.tracks and not dataset.airspaces:
        target.report.add(_MAP_NOT_CODE())
    elif (tracks or routes) and (dataset.waypoints or dataset.airspaces):
        target.report.add(_FRAMED())
    # A declaration may be left over from another day, so it does not widen the frame.
    subject = layers.subject_of(dataset.with_items(Kind.TRACKS, tracks))
    timed = any(track.time is not None and track.altitude is not None for track in tracks)
    flight = analyse(tracks[0]) if len(tracks) == 1 else None
    climb = flight.climb if flight else None
    checks = _checks(tracks, dataset, target)
    marked = checks if target.options["infringements"] else []
    is_briefing = image_format == "pdf" and bool(dataset.airspaces)
    upright = is_briefing and not tracks
    with sheet(
        subject, dataset.terrain, target, image_format, with_barogram=timed, upright=upright
    ) as page:
        chart, zones, title = page.chart, dataset.airspaces, _title(dataset)
        selected = layers.selected_area(chart, dataset)
        if is_briefing and (
            zones := tuple(briefing.in_order(layers.in_view(chart, zones), dataset))
        ):
            page.more_pages = briefing.pages(zones, dataset, title)
        legend = on_map(chart, tracks, marked) + layers.routes(chart, routes)
        if flight and climb is not None:
            legend += layers.flight(chart, tracks[0], flight)
        else:
            legend += layers.tracks(chart, tracks)
        if flight and flight.start and (xc := cross_country(tracks[0], flight)):
            legend += layers.cross_country(chart, xc)
        legend += layers.waypoints(chart, dataset.waypoints)
        legend += layers.airspaces(chart, zones, selected, numbered=is_briefing)
        legend += layers.uncovered(chart, dataset) + _site(chart, dataset)
        if selected is not None:
            legend += layers.veil(chart, selected, "Not selected: more may lie here")
        if timed:
            _barogram(axes := page.barogram(), tracks, climb, checks[0] if flight else None)
            for track, check in zip(tracks, marked, strict=False):
                on_barogram(axes, track, check)
        if climb is not None:
            page.climb_scale()
        warning = "Not for navigation" if dataset.airspaces else ""
        subtitle = _captions(dataset, flight)
        if marked:
            subtitle = [str(marked[0].summary).capitalize()] * bool(flight) + [
                str(marked[0].caution)
            ]
        page.finish(title, "  ·  ".join(subtitle), legend, warning, 4 if timed else 6)


def _checks(tracks: Sequence[Track], dataset: Dataset, target: Target) -> list[FlightCheck]:
    """A single flight is checked in any case, for the ground and the bands of its barogram."""
    is_asked, qnh = target.options["infringements"], target.options["qnh"]
    if not tracks or not (is_asked or len(tracks) == 1):
        return []
    report = target.report if is_asked else Report()
    checks = varioport.infringements(
        tracks, dataset, qnh=qnh, barogram=len(tracks) == 1, report=report
    )
    if not is_asked and (ground := checks[0].ground) is not None and dataset.terrain:
        unknown = np.isnan(ground)
        gaps = dataset.terrain.gaps(tracks[0].lat[unknown], tracks[0].lon[unknown])
        target.report.extend(dataset.terrain.findings(gaps))
    return checks


def _barogram(
    axes: Axes, tracks: Sequence[Track], climb: Points | None, check: FlightCheck | None
) -> None:
    """`check` is that of the only flight. Several flights have no ground or airspace in common."""
    heights(axes, tracks, climb, filled=not check or check.ground is None)
    if check and check.ground is not None:
        draw_ground(axes, tracks[0], check.ground)
    if check:
        airspaces(axes, tracks[0], check.bands)


def _captions(dataset: Dataset, flight: Flight | None) -> list[str]:
    if not flight:
        counts = [str(count_of(len(dataset.items(kind)), kind)) for kind in dataset.kinds]
        typed = dataset.selection.filters
        limits = [f"{name} {typed[name]}" for name in _LIMITING if name in typed]
        files = briefing.files_of(dataset)
        more = [f"{len(files) - _MOST_FILES} more files"] * (len(files) > _MOST_FILES)
        return [*counts, *map(layers.short, limits), *(f[:60] for f in files[:_MOST_FILES]), *more]
    return [
        _CAPTIONS.get(key, f"{key.lower()} {{}}").format(
            str(value).removesuffix(" along the track")
        )
        for key, value in flight.figures().items()
    ]


def _title(dataset: Dataset) -> str:
    for items in (dataset.tracks, dataset.routes):
        if len(items) == 1:
            return layers.short(items[0].name)
    kinds = ("airspace" if kind is Kind.AIRSPACES else kind for kind in dataset.kinds)
    title = " and ".join(kinds).capitalize()
    if not (focus := dataset.focus):
        return title
    place = "the route" if focus.corridor else focus.name or "{:.3f}, {:.3f}".format(*focus.centre)
    reach = f"within {focus.radius / 1000:.4g} km of" if focus.radius else "around"
    return f"{title} {reach} {layers.short(place)}"


def preview(sent: Dataset, plan: Plan, target: Target, image_format: str) -> None:
    left_out = set(plan.left_out.airspaces)
    taken = [airspace for airspace in sent.airspaces if airspace not in left_out]
    held = plan.result + plan.untouched
    coverage = plan.coverage if plan.coverage and plan.coverage.radius < _WIDEST else None
    shown = held.only([Kind.AIRSPACES]) or held
    subject = layers.subject_of(shown.noting(box=sent.selection.box))
    frame = [_surroundings(coverage)] if coverage else subject
    with sheet(frame, sent.terrain, target, image_format) as page:
        chart = page.chart
        legend = _coverage(chart, sent, coverage) if coverage else []
        legend += layers.uncovered(chart, sent)
        legend += layers.outlines(
            chart,
            plan.left_out.airspaces,
            "Left out",
            edgecolor="#9aa0a6",
            linestyle=":",
            linewidth=0.8,
        )
        legend += layers.routes(chart, plan.result.routes)
        legend += layers.waypoints(chart, plan.result.waypoints) + _site(chart, sent)
        selected = layers.selected_area(chart, sent)
        originals = layers.airspaces(chart, taken, selected)
        if selected is not None and not (coverage and coverage.cut):
            legend += layers.veil(chart, selected, "Not selected: more may lie here")
        legend += layers.outlines(
            chart,
            held.airspaces,
            "On the instrument",
            edgecolor="black",
            linestyle="--",
            linewidth=0.8,
        )
        subtitle = "  ·  ".join(["Originals in colour", *map(str, plan.memory)])
        if coverage:
            scope = coverage.scope or "selected airspace"
            subtitle += f"\nInside the green line: all {scope} of {_files(sent) or 'the sources'}"
        title = "What the instrument will hold"
        page.finish(title, subtitle, legend + originals, "Not for navigation", 5)


def _files(sent: Dataset) -> str:
    names = [PurePath(origin.name).name for origin in sent.origins]
    more = f" and {len(names) - _MOST_FILES} more" if len(names) > _MOST_FILES else ""
    return ", ".join(map(layers.short, names[:_MOST_FILES])) + more


def _surroundings(coverage: Coverage) -> Points:
    """One large airspace would make the frame so wide that the site is a dot."""
    reach = max(coverage.radius * _SURROUNDINGS, _LEAST_SURROUNDINGS)
    sides = (0, 90, 180, 270)
    return np.array([destination(at, side, reach) for at in coverage.course for side in sides])


def _site(chart: ProjectedMap, sent: Dataset) -> list[Artist]:
    if sent.focus and sent.focus.corridor:
        line = chart.xy(sent.focus.corridor).T
        return [*chart.axes.plot(*line, color=INK, linewidth=2, label="Your route", zorder=8)]
    if sent.focus:
        at = chart.xy([sent.focus.centre])[0]
        return [*chart.axes.plot(*at, "*", color=INK, markersize=12, label="Your site", zorder=8)]
    return []


def _coverage(chart: ProjectedMap, sent: Dataset, coverage: Coverage) -> list[Artist]:
    """The green line around the area that is complete, which never takes in uncovered land."""
    legend: list[Artist] = []
    if polygons := borders.covered_part(sent, coverage):
        label = f"Loaded within {distance_text(coverage.radius // 100 * 100)}"
        style: dict[str, Any] = {"edgecolor": colours.COVERAGE, "linewidth": 2.2, "zorder": 7}
        border = PathPatch(layers.path_of(chart, polygons), fill=False, label=label, **style)
        legend.append(chart.axes.add_artist(border))
    if coverage.cut:
        course = shapely.LineString(chart.xy([coverage.course[0], *coverage.course]))
        within = course.buffer(coverage.radius / 1000, quad_segs=90)
        legend += layers.veil(chart, within, "Borders beyond are not real")
    return legend
