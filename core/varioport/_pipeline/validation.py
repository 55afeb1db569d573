"""Checks a file for `varioport check`: reads it, and then looks for faults in its items."""

from collections.abc import Sequence

import numpy as np
import shapely

from varioport._files import disk, formats
from varioport._plugins import Given
from varioport._report import Report
from varioport.errors import VarioportError
from varioport.findings import FindingType, Hint, Impact, Message, OptionRef, Text
from varioport.model import Airspace, Dataset, Item, Kind, Ring, Track
from varioport.toolkit import geometry

_EMPTY = FindingType(
    "file-without-items", Impact.SKIPPED, "it holds no waypoints, routes, airspaces or tracks"
)
_DUPLICATE_NAME = FindingType("name-used-twice", Impact.MINOR, "duplicate {kind} name", "{name}")
_SELF_CROSSING = FindingType(
    "ring-self-crossing", Impact.ALTERED, "the ring is self-crossing", "{place}", invalid=True
)
_UNCHECKED = FindingType(
    "ring-unchecked", Impact.SKIPPED, "the ring cannot be checked", "{item}: {cause}"
)
_SIGNED = FindingType(
    "signature-present",
    Impact.NOTICE,
    "signature: present, but only the maker's program can verify it",
    hints=[Hint("To run that program, name it with {option}.", option=OptionRef("vali"))],
)
_UNSIGNED = FindingType("signature-absent", Impact.NOTICE, "signature: none")
_TIME_BACKWARDS = FindingType(
    "time-backwards",
    Impact.MINOR,
    "time runs backwards",
    "{item}, fix {number:d}: {time}",
    invalid=True,
)
_KINDS = {
    Kind.WAYPOINTS: Message("waypoint"),
    Kind.ROUTES: Message("route"),
    Kind.AIRSPACES: Message("airspace"),
    Kind.TRACKS: Message("track"),
}


def check_file(name: str, format: str | None, options: Given, report: Report) -> Dataset:
    """A file that cannot be read at all is one more finding."""
    try:
        dataset = formats.parse(name, disk.load(name), report, format, options, checking=True)[1]
    except VarioportError as error:
        report.add(error.finding)
        return Dataset()
    with report.about(name):
        if not dataset:
            report.add(_EMPTY())
        for kind in dataset.kinds:
            _check_names(dataset.items(kind), kind, report)
        for airspace in dataset.airspaces:
            _check_ring(airspace, report)
        for track in dataset.tracks:
            _check_track(track, report)
    return dataset


def _check_names(items: Sequence[Item], kind: Kind, report: Report) -> None:
    first: dict[str, Item] = {}
    for item in items:
        earlier = first.setdefault(item.name, item)
        if earlier is not item:
            name: Text = item.name
            if earlier.line:
                name = Message("{name}, as on line {first:d}", name=name, first=earlier.line)
            report.add(_DUPLICATE_NAME(item=item, kind=_KINDS[kind], name=name, line=item.line))


def _check_ring(airspace: Airspace, report: Report) -> None:
    if not isinstance(airspace.boundary, Ring):
        return
    ring = geometry.outline(airspace.boundary)
    plane = geometry.Plane.around(ring)
    try:
        polygon = shapely.Polygon(plane.project(ring)) if len(ring) >= 3 else None
    except VarioportError as error:
        report.add(_UNCHECKED(item=airspace, cause=error, line=airspace.line))
        return
    if polygon is None or not polygon.is_valid:
        reason = shapely.is_valid_reason(polygon) or ""
        place: Text = airspace.name
        if "[" in reason:
            xy = np.array([reason.partition("[")[2].rstrip("]").split()], float)
            position = "{:.4f},{:.4f}".format(*plane.unproject(xy)[0])
            place = Message("{name} near {position}", name=place, position=position)
        report.add(_SELF_CROSSING(item=airspace, place=place, line=airspace.line))


def _check_track(track: Track, report: Report) -> None:
    if track.original:  # its reader knows the lines, and has told of backward steps by them
        report.add(_SIGNED() if track.original.signed else _UNSIGNED())
    elif track.time is not None:
        for index in np.flatnonzero(np.diff(track.time) < np.timedelta64(0, "ms")):
            number, time = int(index) + 2, str(track.time[index + 1])
            report.add(_TIME_BACKWARDS(item=track, number=number, time=time, line=track.line))
