"""Draws a picture of any mix of items: a map, and for flights a barogram."""

from collections.abc import Sequence

import numpy as np
from matplotlib.axes import Axes

import varioport
from varioport import Dataset, FlightCheck, Kind, Report, Track
from varioport.findings import FindingType, Hint, Impact, OptionRef, count_of
from varioport.plugin import Target
from varioport.toolkit import geoid
from varioport.toolkit.flight import Flight, analyse
from varioport_plugins.formats.picture import barogram, infringement_marks, layers
from varioport_plugins.formats.picture.projected_map import Points
from varioport_plugins.formats.picture.sheet import sheet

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
    with sheet(subject, dataset.terrain, target, image_format, with_barogram=timed) as page:
        chart = page.chart
        legend = infringement_marks.on_map(chart, tracks, marked) + layers.routes(chart, routes)
        if flight and climb is not None:
            legend += layers.flight(chart, tracks[0], flight)
        else:
            legend += layers.tracks(chart, tracks)
        legend += layers.waypoints(chart, dataset.waypoints)
        legend += layers.airspaces(chart, dataset.airspaces) + layers.uncovered(chart, dataset)
        if timed:
            _barogram(axes := page.barogram(), tracks, climb, checks[0] if flight else None)
            for track, check in zip(tracks, marked, strict=False):
                infringement_marks.on_barogram(axes, track, check)
        if climb is not None:
            page.climb_scale()
        title, warning = _title(dataset), "Not for navigation" if dataset.airspaces else ""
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
    barogram.heights(axes, tracks, climb, filled=not check or check.ground is None)
    if check and check.ground is not None:
        barogram.ground(axes, tracks[0], check.ground)
    if check:
        barogram.airspaces(axes, tracks[0], check.bands)


def _captions(dataset: Dataset, flight: Flight | None) -> list[str]:
    if not flight:
        return [str(count_of(len(dataset.items(kind)), kind)) for kind in dataset.kinds]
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
    return " and ".join(
        "airspace" if kind is Kind.AIRSPACES else kind for kind in dataset.kinds
    ).capitalize()
