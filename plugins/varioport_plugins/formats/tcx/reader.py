"""Reads each activity or course as a track, and the points of a course as waypoints."""

from collections.abc import Iterator
from functools import partial
from pathlib import PurePath

from varioport import Dataset, FormatError, Position, Report, Track, Waypoint
from varioport.findings import Message, SkippedRecord
from varioport.plugin import Source
from varioport.toolkit import fixes
from varioport.toolkit.reading import xml
from varioport.toolkit.reading.fields import Ledger
from varioport.toolkit.reading.findings import (
    FIX_FIELD_UNREADABLE,
    FIX_WITHOUT_POSITION,
    NAME_MADE_UP,
    WAYPOINT_SKIPPED,
)
from varioport.toolkit.reading.xml import Element
from varioport.toolkit.units import number

_FIELDS = {
    "LatitudeDegrees": "lat",
    "LongitudeDegrees": "lon",
    "AltitudeMeters": "gnss_altitude",
    "Time": "time",
}
_KNOWN = {
    "CoursePoint": {
        "Name",
        "Time",
        "Position",
        "AltitudeMeters",
        "PointType",
        "Notes",
        "Extensions",
    }
}


def read(source: Source) -> Dataset:
    root, report = xml.parse(source), source.report
    if xml.name_of(root) != "TrainingCenterDatabase":
        raise FormatError(Message("not TCX: its root is <{name}>", name=xml.name_of(root)))
    stem = PurePath(source.name).stem
    tracks = (
        _track(each, stem, report) for each in root.iter("{*}Activity", "{*}Course", "{*}Run")
    )
    return Dataset(tuple(_waypoints(root, report)), tracks=tuple(filter(None, tracks)))


def _track(activity: Element, stem: str, report: Report) -> Track | None:
    """A lap goes on where the last one ended, so all make one segment."""
    texts: dict[str, list[str | None]] = {name: [] for name in _FIELDS.values()}
    lines, tags = [], [f"{{*}}{tag}" for tag in _FIELDS]
    for point in activity.iter("{*}Trackpoint"):
        found = {_FIELDS[xml.name_of(field)]: field.text for field in point.iter(*tags)}
        if "lat" in found or "lon" in found:  # a watch also records while it has no position
            lines.append(point.sourceline)
            for name, column in texts.items():
                column.append(found.get(name))

    def complain(name: str, at: int) -> None:
        report.add(FIX_FIELD_UNREADABLE(field=name, text=texts[name][at], line=lines[at]))

    columns: fixes.Columns = {
        "lat": fixes.numbers(texts["lat"]),
        "lon": fixes.numbers(texts["lon"]),
        "gnss_altitude": fixes.heights(texts["gnss_altitude"], partial(complain, "gnss_altitude")),
        "time": fixes.times(texts["time"], report, partial(complain, "time")),
    }
    located = fixes.on_earth(
        columns, lambda at: report.add(FIX_WITHOUT_POSITION(text="", line=lines[at]))
    )
    name, notes = xml.text_of(activity, "Name") or stem, xml.text_of(activity, "Notes")
    return fixes.assemble(name, [located], report, description=notes, line=activity.sourceline)


def _waypoints(root: Element, report: Report) -> Iterator[Waypoint]:
    with Ledger(report) as ledger:
        for point in root.iter("{*}CoursePoint"):
            ledger.check_tree(point, _KNOWN)
            try:
                yield _waypoint(point, report)
            except ValueError as error:
                name, skipped = xml.text_of(point, "Name") or "?", SkippedRecord("waypoints")
                report.add(
                    WAYPOINT_SKIPPED(item=skipped, cause=error, record=name, line=point.sourceline)
                )


def _waypoint(point: Element, report: Report) -> Waypoint:
    lat, lon, height, _ = ((point.findtext(f".//{{*}}{tag}") or "").strip() for tag in _FIELDS)
    position, line = Position.checked(number(lat), number(lon)), point.sourceline
    if not (name := xml.text_of(point, "Name")):
        report.add(NAME_MADE_UP(name=(name := f"WP{line:03}"), line=line))
    kind = xml.text_of(point, "PointType")
    return Waypoint(
        name,
        position,
        number(height) if height else None,
        kind=None if kind == "Generic" else kind,
        description=xml.text_of(point, "Notes"),
        line=line,
    )
