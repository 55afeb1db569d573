"""What can be wrong with items that were read without trouble."""

from collections.abc import Sequence

import numpy as np
import shapely

from varioport._internal.files import disk, reading
from varioport._internal.plugins.options import Given
from varioport._internal.reporting.report import Report
from varioport.errors import VarioportError
from varioport.model import Airspace, Dataset, Item, Ring, Track
from varioport.toolkit import geometry


def check_file(name: str, format: str | None, options: Given, report: Report) -> Dataset:
    """A file that cannot be read at all is one more finding."""
    try:
        dataset = reading.parse(name, disk.load(name), report, format, options, checking=True)[1]
    except VarioportError as error:
        report.error(str(error))
        return Dataset()
    with report.about(name):
        if not dataset:
            report.error("it holds no waypoints, routes, airspaces or tracks")
        for kind in dataset.kinds:
            _check_names(dataset.items(kind), kind.singular, report)
        for airspace in dataset.airspaces:
            _check_ring(airspace, report)
        for track in dataset.tracks:
            _check_track(track, report)
    return dataset


def _check_names(items: Sequence[Item], noun: str, report: Report) -> None:
    first: dict[str, Item] = {}
    for item in items:
        earlier = first.setdefault(item.name, item)
        if earlier is not item:
            where = f", as on line {earlier.line}" if earlier.line else ""
            report.warn(f"duplicate {noun} name", item.name + where, item.line)


def _check_ring(airspace: Airspace, report: Report) -> None:
    if not isinstance(airspace.boundary, Ring):
        return
    ring = geometry.outline(airspace.boundary)
    plane = geometry.Plane.around(ring)
    try:
        polygon = shapely.Polygon(plane.project(ring)) if len(ring) >= 3 else None
    except VarioportError as error:
        report.error(str(error), airspace.name, airspace.line)
        return
    if polygon is None or not polygon.is_valid:
        reason = shapely.is_valid_reason(polygon) or ""
        where = ""
        if "[" in reason:
            xy = np.array([reason.partition("[")[2].rstrip("]").split()], float)
            where = " near {:.4f},{:.4f}".format(*plane.unproject(xy)[0])
        report.error("the ring is self-crossing", airspace.name + where, airspace.line)


def _check_track(track: Track, report: Report) -> None:
    if track.original:  # its reader knows the lines, and has told of backward steps by them
        state = "present, but only the maker's program can verify it (--vali)"
        report.note(f"signature: {state if track.original.signed else 'none'}")
    elif track.time is not None:
        for index in np.flatnonzero(np.diff(track.time) < np.timedelta64(0, "ms")):
            detail = f"{track.name}, fix {index + 2}: {track.time[index + 1]}"
            report.error("time runs backwards", detail, track.line)
