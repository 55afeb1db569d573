"""Flights that other programs spread over many placemarks: a point a fix, or a line a colour."""

import re
from collections import Counter, defaultdict, deque
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import partial
from itertools import accumulate, islice

import numpy as np

from varioport import Report
from varioport.model import Item
from varioport.toolkit import fixes
from varioport.toolkit.fixes import Columns
from varioport.toolkit.geometry import EARTH_RADIUS
from varioport.toolkit.reading import xml
from varioport.toolkit.reading.xml import Element
from varioport_plugins.formats.kml.lines import point_columns
from varioport_plugins.formats.kml.placemarks import Placemark

_FIGURES = re.compile(r"[-+.,:\s\d]+")
_SLOWEST_LOG = np.timedelta64(15, "m")  # satellite trackers send a fix every ten minutes
_FASTEST = 150.0  # m/s
_FOLDER_OF_WAYPOINTS = re.compile(r"(?i)(way|turn) ?p(oin)?t|wende|wegpunkt|balise")
_FOLDERS_OF_PARTS = ("points", "track points", "trackpoints", "segments")


@dataclass(frozen=True)
class _Flight:
    folder: Element
    parts: list[Placemark]
    segments: list[Columns]


def gathered(placemarks: Sequence[Placemark], stem: str, report: Report) -> Iterator[Item]:
    """The items of all placemarks, in order."""
    foreign = [placemark for placemark in placemarks if not placemark.is_ours]
    drawings: dict[bytes, list[Placemark]] = defaultdict(list)
    if any(placemark.is_point for placemark in foreign):
        for placemark in filter(lambda each: each.is_line, foreign):
            drawings[_course(fixes.concatenate(placemark.segments))].append(placemark)
    owners: dict[Placemark, _Flight] = {}
    # Pieces may be a level further down, in a folder for each colour.
    for gather, level in ((partial(_log, drawings), 0), (_pieces, 0), (_pieces, 1)):
        for folder, members in _by_folder([p for p in foreign if p not in owners], level).items():
            if found := gather(folder, members, report):
                owners |= dict.fromkeys(found.parts, found)
    for placemark in placemarks:
        flight = owners.get(placemark)
        if flight is None:
            yield from placemark.items()
        elif placemark is flight.parts[0]:
            name, line = _title(flight.folder) or stem, placemark.line
            yield from filter(None, [fixes.assemble(name, flight.segments, report, line=line)])


def _by_folder(placemarks: list[Placemark], level: int) -> dict[Element, list[Placemark]]:
    folders = defaultdict(list)
    for placemark in placemarks:
        for folder in islice(placemark.element.iterancestors(), level, level + 1):
            folders[folder].append(placemark)
    return folders


def _title(folder: Element) -> str | None:
    for each in (folder, *folder.iterancestors()):
        if (name := xml.text_of(each, "name")) and name.lower() not in _FOLDERS_OF_PARTS:
            return name
    return None


def _pattern(placemark: Placemark) -> str:
    """What is left of a name without its number, time or climb rate."""
    return _FIGURES.sub("", placemark.given_name or "")


def _alike(placemarks: list[Placemark]) -> list[Placemark]:
    """Those whose names a program made."""
    counts = Counter(map(_pattern, placemarks))
    return [each for each in placemarks if counts[_pattern(each)] > 1]


def _course(columns: Columns) -> bytes:
    return np.round([columns["lat"], columns["lon"]], 5).tobytes()


def _log(
    drawings: dict[bytes, list[Placemark]],
    folder: Element,
    members: list[Placemark],
    report: Report,
) -> _Flight | None:
    """The points that are fixes, with the lines that only draw them again."""
    points = [each for each in members if each.is_point]
    if timed := {_pattern(each) for each in points if each.when}:
        points = [each for each in points if _pattern(each) in timed]
    if len(_alike(points)) < max(2, 0.9 * len(points) - 2):  # its ends may have names of their own
        return None
    trial = Report()  # if they are waypoints, their faults are told when they are read as such
    read = partial(point_columns, [each.element for each in points], [p.when for p in points])
    columns = read(trial)
    lines = [each for each in drawings.get(_course(columns), []) if _repeats(each, columns)]
    if not _are_fixes(points, columns, folder, is_drawn=bool(lines)):
        return None
    if trial.entries:
        read(report)
    if not lines:
        # Nothing vouches for the guess, so what has a name of its own is kept as a waypoint too.
        numbered = _alike(points)
        report.caution(
            "timed points are read as a track, without their names", numbered[0].given_name or ""
        )
        return _Flight(folder, numbered, [columns])
    report.note("points that are the fixes of a track are read as one", f"{len(points):,}")
    # A line may know the segments, and a gx:Track more channels.
    drawn = max((each.segments for each in lines), key=lambda parts: (len(parts[0]), len(parts)))
    ends = accumulate(len(part["lat"]) for part in drawn)
    segments = [
        part | {name: column[end - len(part["lat"]) : end] for name, column in columns.items()}
        for part, end in zip(drawn, ends, strict=True)
    ]
    return _Flight(folder, points + lines, segments)


def _repeats(line: Placemark, columns: Columns) -> bool:
    """Whether a line along the same course has no other heights or times."""
    drawn = fixes.concatenate(line.segments)
    return all(
        np.isnan(drawn[name]).all()
        or np.allclose(drawn[name].astype(float), columns[name].astype(float), 0, 0.5, True)
        for name in drawn.keys() & {"gnss_altitude", "time"}
    )


def _are_fixes(points: list[Placemark], columns: Columns, folder: Element, is_drawn: bool) -> bool:
    """Waypoints can have numbers and times too."""
    steps = np.diff(columns["time"][~np.isnat(columns["time"])])
    if not len(steps):
        return is_drawn and (points[0].given_name or "").endswith("-0")  # as GPSBabel counts
    if is_drawn:
        return True
    is_steady = (steps >= 0).mean() > 0.9 and 0 < np.median(steps) <= _SLOWEST_LOG
    is_called_so = _FOLDER_OF_WAYPOINTS.search(xml.text_of(folder, "name") or "")
    return bool(len(steps) > 1 and is_steady and not is_called_so and _can_be_flown(columns))


def _can_be_flown(columns: Columns) -> bool:
    timed = ~np.isnat(columns["time"])
    lat, lon = np.radians([columns["lat"][timed], columns["lon"][timed]])
    metres = np.hypot(np.diff(lat), np.diff(np.unwrap(lon)) * np.cos(lat[1:])) * EARTH_RADIUS
    seconds = np.diff(columns["time"][timed]) / np.timedelta64(1, "s")
    return bool((metres > _FASTEST * seconds).mean() < 0.5)


def _pieces(folder: Element, members: list[Placemark], report: Report) -> _Flight | None:
    """Lines that mostly go on where another ends."""
    parts = _alike([each for each in members if each.is_line and not each.is_outline])
    pieces = [piece for part in parts for piece in part.timed_segments() if len(piece["lat"])]
    chains = _chains(pieces)
    if not 0 < len(chains) <= len(pieces) / 2:
        return None
    report.note("lines that continue one another are read as one track", f"{len(pieces):,}")
    return _Flight(folder, parts, [_joined([pieces[at] for at in chain]) for chain in chains])


def _chains(pieces: list[Columns]) -> list[list[int]]:
    """Indices, in the order of flying. A file may have its pieces sorted by colour instead."""
    starts, ends = ([(p["lat"][at], p["lon"][at]) for p in pieces] for at in (0, -1))
    starting: dict[object, deque[int]] = defaultdict(deque)
    for index, start in enumerate(starts):
        starting[start].append(index)
    unused, reached = set(range(len(pieces))), set(ends)

    def following(index: int) -> int | None:
        if index + 1 in unused and starts[index + 1] == ends[index]:
            return index + 1
        waiting = starting[ends[index]]
        while waiting and waiting[0] not in unused:
            waiting.popleft()
        return waiting[0] if waiting else None

    def chain_from(index: int | None) -> Iterator[int]:
        while index is not None and index in unused:
            unused.remove(index)
            yield index
            index = following(index)

    chains = [list(chain_from(head)) for head in sorted(unused, key=lambda i: starts[i] in reached)]
    return sorted(filter(None, chains))


def _joined(pieces: list[Columns]) -> Columns:
    """Where two pieces meet, their common fix is kept once."""
    columns = fixes.concatenate(pieces)
    joints = np.cumsum([len(piece["lat"]) for piece in pieces[:-1]], dtype=int)
    if (times := columns.get("time")) is not None:
        joints = joints[~(times[joints] > times[joints - 1])]  # else it stood still there
        times[joints - 1] = np.fmax(times[joints - 1], times[joints])
    return {name: np.delete(column, joints) for name, column in columns.items()}
