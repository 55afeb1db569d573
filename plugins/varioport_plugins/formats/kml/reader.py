"""Reads KML and KMZ: finds the placemarks, and accounts for all else."""

import re
from collections import Counter, defaultdict, deque
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from functools import partial
from itertools import accumulate, islice
from pathlib import PurePath

import numpy as np

from varioport import FormatError, Report
from varioport.findings import FindingType, Impact, Message, count_of
from varioport.model import Dataset, Item, Track
from varioport.plugin import Source
from varioport.toolkit import fixes
from varioport.toolkit.extracts import origin_of
from varioport.toolkit.fixes import Columns
from varioport.toolkit.geometry import EARTH_RADIUS
from varioport.toolkit.reading import xml
from varioport.toolkit.reading.fields import Ledger
from varioport.toolkit.reading.xml import Element
from varioport_plugins.formats import supply_limits
from varioport_plugins.formats.geojson.polygons import UnusedProperties
from varioport_plugins.formats.kml.lines import HeightConverter, can_fold, fold, point_columns
from varioport_plugins.formats.kml.placemarks import (
    CONTAINER_NAMES,
    CONTAINERS,
    FileContext,
    Placemark,
    data_of,
)
from varioport_plugins.protocols.properties import MARK

_FIGURES = re.compile(r"[-+.,:\s\d]+")
_SLOWEST_LOG = np.timedelta64(15, "m")  # satellite trackers send a fix every ten minutes
_FASTEST = 150.0  # m/s
_FOLDER_OF_WAYPOINTS = re.compile(r"(?i)(way|turn) ?p(oin)?t|wende|wegpunkt|balise")
_FOLDERS_OF_PARTS = ("points", "track points", "trackpoints", "segments")
_STYLE_OF_WAYPOINTS = re.compile(r"#(route|waypoint)")  # as GPSBabel names them
_TIMED_POINTS = FindingType(
    "kml-timed-points",
    Impact.CAUTION,
    "timed points are read as a track, without their names",
    "{name}",
)
_POINTS_JOINED = FindingType(
    "kml-points-joined",
    Impact.NOTE,
    "points that are the fixes of a track are read as one",
    "{fixes}",
)
_LINES_JOINED = FindingType(
    "kml-lines-joined",
    Impact.NOTE,
    "lines that continue one another are read as one track",
    "{count}",
)
_DRAWN_AGAIN = FindingType(
    "kml-track-drawn-again",
    Impact.NOTE,
    "lines that only draw a track again are passed over",
    "{count}",
)
_SHORTEST_FLIGHT, _MOST_COMPARED = 10, 20  # fixes; tracks through one point

_NOT_FOLLOWED = FindingType(
    "kml-link-not-followed", Impact.ALTERED, "links and overlays are not followed", "{element}"
)


@dataclass(frozen=True)
class _SplitFlight:
    folder: Element
    parts: list[Placemark]
    segments: list[Columns]


def items_of(placemarks: Sequence[Placemark], stem: str, context: FileContext) -> Iterator[Item]:
    """The items of all placemarks in order, with each split flight as one track."""
    report = context.source.report
    foreign = [placemark for placemark in placemarks if not placemark.is_ours]
    drawings: dict[bytes, list[Placemark]] = defaultdict(list)
    if any(placemark.is_point for placemark in foreign):
        for placemark in filter(lambda each: each.is_line, foreign):
            drawings[_course(fixes.concatenate(placemark.segments))].append(placemark)
    owners: dict[Placemark, _SplitFlight] = {}
    # Pieces may be a level further down, in a folder for each colour.
    for gather, level in ((partial(_from_points, drawings), 0), (_from_lines, 0), (_from_lines, 1)):
        for folder, members in _by_folder([p for p in foreign if p not in owners], level).items():
            if found := gather(folder, members, report):
                owners |= dict.fromkeys(found.parts, found)
    for placemark in placemarks:
        flight = owners.get(placemark)
        if flight is None:
            yield from placemark.items()
        elif placemark is flight.parts[0]:
            name, line = _title(flight.folder) or stem, placemark.line
            segments = context.heights.above_sea(flight.segments, name, line)
            yield from filter(None, [fixes.assemble(name, segments, report, line=line)])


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
    """The placemarks whose names differ from another's only in their figures."""
    counts = Counter(map(_pattern, placemarks))
    return [each for each in placemarks if counts[_pattern(each)] > 1]


def _course(columns: Columns) -> bytes:
    return np.round([columns["lat"], columns["lon"]], 5).tobytes()


def _from_points(
    drawings: dict[bytes, list[Placemark]],
    folder: Element,
    members: list[Placemark],
    report: Report,
) -> _SplitFlight | None:
    """The flight whose fixes are this folder's points, with any lines that only repeat them."""
    points = [each for each in members if each.is_point]
    if timed := {_pattern(each) for each in points if each.when}:
        points = [each for each in points if _pattern(each) in timed]
    if len(_alike(points)) < max(2, 0.9 * len(points) - 2):  # its ends may have names of their own
        return None
    trial = Report()  # if they are waypoints, their faults are told when they are read as such
    columns = point_columns([p.point for p in points], [p.when for p in points], trial)
    lines = [each for each in drawings.get(_course(columns), []) if _repeats(each, columns)]
    if not _are_fixes(points, columns, folder, is_drawn=bool(lines)):
        return None
    report.extend(trial.entries)
    numbered = _alike(points)  # what has a name of its own is kept as a waypoint too
    if not lines:
        report.add(_TIMED_POINTS(name=numbered[0].given_name or ""))
        return _SplitFlight(folder, numbered, [columns])
    report.add(_POINTS_JOINED(fixes=count_of(len(points), "fixes")))
    # A line may know the segments, and a gx:Track more channels.
    drawn = max((each.segments for each in lines), key=lambda parts: (len(parts[0]), len(parts)))
    ends = accumulate(len(part["lat"]) for part in drawn)
    segments = [
        part | {name: column[end - len(part["lat"]) : end] for name, column in columns.items()}
        for part, end in zip(drawn, ends, strict=True)
    ]
    return _SplitFlight(folder, numbered + lines, segments)


def _repeats(line: Placemark, columns: Columns) -> bool:
    """Whether a line along the same course has no other heights or times."""
    drawn = fixes.concatenate(line.segments)
    return all(
        np.isnan(drawn[name]).all()
        or np.allclose(drawn[name].astype(float), columns[name].astype(float), 0, 0.5, True)
        for name in drawn.keys() & {"gnss_altitude", "time"}
    )


def _are_fixes(points: list[Placemark], columns: Columns, folder: Element, is_drawn: bool) -> bool:
    """Whether the points are a recording. Waypoints and route points can have numbers and times
    too, and a line through them, but their times follow no flight.
    """
    if _STYLE_OF_WAYPOINTS.fullmatch(xml.text_of(points[0].element, "styleUrl") or ""):
        return False
    if is_drawn and (points[0].given_name or "").endswith("-0"):  # as GPSBabel counts fixes
        return True
    steps = np.diff(columns["time"][~np.isnat(columns["time"])])
    if len(steps) < (1 if is_drawn else 2):
        return False
    is_steady = (steps >= 0).mean() > 0.9 and 0 < np.median(steps) <= _SLOWEST_LOG
    is_called_so = _FOLDER_OF_WAYPOINTS.search(xml.text_of(folder, "name") or "")
    return bool(is_steady and not is_called_so and (is_drawn or _can_be_flown(columns)))


def _can_be_flown(columns: Columns) -> bool:
    timed = ~np.isnat(columns["time"])
    lat, lon = np.radians([columns["lat"][timed], columns["lon"][timed]])
    metres = np.hypot(np.diff(lat), np.diff(np.unwrap(lon)) * np.cos(lat[1:])) * EARTH_RADIUS
    seconds = np.diff(columns["time"][timed]) / np.timedelta64(1, "s")
    return bool((metres > _FASTEST * seconds).mean() < 0.5)


def _from_lines(folder: Element, members: list[Placemark], report: Report) -> _SplitFlight | None:
    """The flight made of this folder's lines, if most of them start where another ends."""
    parts = _alike([each for each in members if each.is_line and not each.is_outline])
    pieces = [piece for part in parts for piece in part.timed_segments() if len(piece["lat"])]
    chains = _chains(pieces)
    if not 0 < len(chains) <= len(pieces) / 2:
        return None
    report.add(_LINES_JOINED(count=len(pieces)))
    return _SplitFlight(folder, parts, [_joined([pieces[at] for at in chain]) for chain in chains])


def _chains(pieces: list[Columns]) -> list[list[int]]:
    """Chains of indices of pieces that join end to start. A file may sort them by colour."""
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
    """The pieces as one segment, in which the fix that two of them share is kept once."""
    columns = fixes.concatenate(pieces)
    joints = np.cumsum([len(piece["lat"]) for piece in pieces[:-1]], dtype=int)
    if (times := columns.get("time")) is not None:
        joints = joints[~(times[joints] > times[joints - 1])]  # else it stood still there
        times[joints - 1] = np.fmax(times[joints - 1], times[joints])
    return {name: np.delete(column, joints) for name, column in columns.items()}


def _drawn_once(tracks: Sequence[Track], report: Report) -> tuple[Track, ...]:
    """Without the tracks that only draw another again, or a part of it, as in other colours."""
    starts = {complex(track.lat[0], track.lon[0]) for track in tracks}
    passing: dict[complex, list[Track]] = defaultdict(list)
    copies = set()
    for track in sorted(tracks, key=lambda t: (t.time is None, t.altitude is None, -len(t))):
        places = track.lat + 1j * track.lon
        if any(_is_part_of(track, whole) for whole in passing[places[0]][:_MOST_COMPARED]):
            copies.add(track)
        elif len(track) >= _SHORTEST_FLIGHT:
            for start in starts.intersection(places.tolist()):
                passing[start].append(track)
    if copies:
        report.add(_DRAWN_AGAIN(count=len(copies)))
    return tuple(track for track in tracks if track not in copies)


def _is_part_of(part: Track, whole: Track) -> bool:
    """Whether the whole has each of its positions, times and heights."""
    pairs = [
        (part.lat + 1j * part.lon, whole.lat + 1j * whole.lon),
        (part.time, whole.time),
        (part.altitude, whole.altitude),
    ]
    return all(
        own is None or (other is not None and np.isin(own[own == own], other).all())
        for own, other in pairs
    )


def read_kmz(source: Source) -> Dataset:
    from varioport.toolkit.reading.archives import unpack

    return read(unpack(source, ".kml"))


def read(source: Source) -> Dataset:
    report = source.report
    root = xml.parse(source, fold=fold) if can_fold(source.data) else xml.parse(source)
    if xml.name_of(root) not in (*CONTAINER_NAMES, "Placemark"):
        raise FormatError(Message("not KML: its root is <{name}>", name=xml.name_of(root)))
    stem = PurePath(source.name).stem
    unused, heights = UnusedProperties(source.options.get("name")), HeightConverter(source)
    with Ledger(report) as ledger:
        if xml.name_of(root) != "Placemark":
            ledger.check_tree(root, CONTAINERS)
        context = FileContext(source, ledger, unused, heights)
        placemarks = [
            Placemark(element, f"{stem} {number}", context)
            for number, element in enumerate(_placemark_elements(root, report), 1)
        ]
        dataset = Dataset.of(items_of(placemarks, stem, context))
    if len(dataset.tracks) > 1 and not any(placemark.is_ours for placemark in placemarks):
        dataset = replace(dataset, tracks=_drawn_once(dataset.tracks, report))
    unused.tell(report)
    heights.finish()
    if dataset.airspaces:
        dataset = dataset.noting(origins=(origin_of(source, source.head.partition("<Style")[0]),))
    return supply_limits(dataset, source)


def _placemark_elements(element: Element, report: Report) -> Iterator[Element]:
    name = xml.name_of(element)
    if name in ("NetworkLink", "GroundOverlay", "PhotoOverlay"):
        report.add(_NOT_FOLLOWED(element=name, line=element.sourceline))
    elif name == "Placemark" and data_of(element).get(MARK) != "decoration":
        yield from element.iter("{*}Placemark")  # damaged XML can nest them
    elif name in CONTAINER_NAMES and data_of(element).get(MARK) != "decoration":
        for child in element:
            yield from _placemark_elements(child, report)
