"""A picture of any mix of items."""

from varioport import Dataset, Kind
from varioport._internal.infringements import CAUTION, Checker
from varioport.plugin import Target
from varioport.toolkit import geoid
from varioport.toolkit.flight import Flight, analyse
from varioport.toolkit.units import counted
from varioport_plugins.formats.picture import barogram, entries, layers
from varioport_plugins.formats.picture.sheet import sheet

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
    if (tracks or routes) and (dataset.waypoints or dataset.airspaces):
        target.report.note(
            "the map frames the flight or task; other items show where they reach in"
        )
    # A declaration may be left over from another day, so it does not widen the frame.
    subject = layers.subject_of(dataset.with_items(Kind.TRACKS, tracks))
    timed = [track for track in tracks if track.time is not None and track.altitude is not None]
    flight = analyse(tracks[0]) if len(tracks) == 1 else None
    climb = flight.climb if flight else None
    checker, qnh = Checker(dataset.airspaces if tracks else ()), target.options["qnh"]
    verdicts = [checker.check(track, qnh) for track in tracks if target.options["infringements"]]
    with sheet(subject, target, image_format, with_barogram=bool(timed)) as page:
        chart = page.chart
        legend = entries.on_chart(chart, tracks, verdicts) + layers.routes(chart, routes)
        if flight and climb is not None:
            legend += layers.flight(chart, tracks[0], flight)
        else:
            legend += layers.tracks(chart, tracks)
        legend += layers.waypoints(chart, dataset.waypoints)
        legend += layers.airspaces(chart, dataset.airspaces)
        if timed:
            barogram.heights(axes := page.barogram(), tracks, climb)
            if flight:
                barogram.airspaces(axes, tracks[0], checker.bands(tracks[0], qnh))
            for track, verdict in zip(tracks, verdicts, strict=False):
                entries.on_barogram(axes, track, verdict)
        if climb is not None:
            page.climb_scale()
        title, warning = _title(dataset), "Not for navigation" if dataset.airspaces else ""
        subtitle = _captions(dataset, flight)
        if verdicts:
            subtitle = [str(verdicts[0]).capitalize(), CAUTION] if flight else [CAUTION]
        page.finish(title, "  ·  ".join(subtitle), legend, warning, 4 if timed else 6)


def _captions(dataset: Dataset, flight: Flight | None) -> list[str]:
    if not flight:
        return [counted(len(dataset.items(kind)), kind.singular) for kind in dataset.kinds]
    return [
        _CAPTIONS.get(key, f"{key.lower()} {{}}").format(value.removesuffix(" along the track"))
        for key, value in flight.figures().items()
    ]


def _title(dataset: Dataset) -> str:
    for items in (dataset.tracks, dataset.routes):
        if len(items) == 1:
            return layers.short(items[0].name)
    return " and ".join(
        "airspace" if kind is Kind.AIRSPACES else kind for kind in dataset.kinds
    ).capitalize()
