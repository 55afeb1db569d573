"""Reads the coordinates of KML's points, lines and tracks as columns."""

import re
from collections.abc import Iterable, Sequence
from contextlib import suppress
from itertools import zip_longest
from typing import Any

import numpy as np

from varioport import Report
from varioport.findings import FindingType, Impact
from varioport.model import Limit, Reference, Waypoint
from varioport.plugin import Source
from varioport.terrain import Terrain, terrain_hint
from varioport.toolkit import fixes
from varioport.toolkit.fixes import Columns
from varioport.toolkit.reading import xml
from varioport.toolkit.reading.findings import (
    CHANNEL_MISMATCH,
    FIX_FIELD_UNREADABLE,
    FIX_WITHOUT_POSITION,
)
from varioport.toolkit.reading.xml import Element

Face = tuple[Element, list[Waypoint]]  # a polygon and its corners
# The column for heights above ground. A track keeps it as a channel without terrain.
ABOVE_GROUND = "height_above_ground"
_JOINT = "\x7f"
_RELATIVE_MODES = ("relativeToGround", "relativeToSeaFloor")
_UNKNOWN = FindingType(
    "kml-height-above-ground",
    Impact.ALTERED,
    "heights are given above the ground, and without terrain their altitude is unknown",
    "{name}",
)

_POINT_SKIPPED = FindingType(
    "kml-point-unreadable", Impact.SKIPPED, "point skipped: no usable position", "{text}"
)
_UNPAIRED = FindingType(
    "kml-times-unpaired",
    Impact.ALTERED,
    "a track has unequal numbers of times and positions; they are paired in order",
    "{times} and {positions}",
)
_TIME_WITHOUT_POSITION = FindingType(
    "kml-time-without-position", Impact.NOTE, "times without a position are passed over"
)
_GPSDUMP_TIMES = FindingType(
    "kml-gpsdump-times", Impact.ALTERED, "GpsDump's times do not match the line, and are left out"
)


def altitude_mode(geometry: Element) -> str:
    """The geometry's own mode, or else that of the gx:MultiTrack or the collection around it."""
    for element in (geometry, *geometry.iterancestors("{*}MultiTrack", "{*}MultiGeometry")):
        for child in element.iterchildren("{*}altitudeMode", "gx:altitudeMode"):
            return (child.text or "").strip()
    return ""


def is_above_ground(geometry: Element) -> bool:
    return altitude_mode(geometry).lower() in map(str.lower, _RELATIVE_MODES)


def drawn_limits(faces: list[Face]) -> tuple[Limit, Limit] | None:
    """The limits of one outline at several heights. If extruded, it starts on the ground."""
    levels = set()
    for polygon, corners in faces:
        heights = [corner.elevation or 0 for corner in corners]
        reference = Reference.MSL if altitude_mode(polygon) == "absolute" else None
        reference = Reference.GROUND if is_above_ground(polygon) else reference
        is_raised = reference and any(heights)
        if reference and is_raised:
            levels.add(Limit(reference, max(heights), "m"))
        if not is_raised or xml.text_of(polygon, "extrude") == "1":
            levels.add(Limit(Reference.GROUND, 0, "ft"))
    ordered = sorted(levels, key=lambda limit: limit.value or 0)
    return (ordered[0], ordered[-1]) if len(ordered) > 1 else None


class HeightConverter:
    """Converts the heights of one file, with the job's terrain if it has any."""

    def __init__(self, source: Source) -> None:
        self._source = source
        self._terrain: Terrain | None = None

    def above_sea(self, segments: list[Columns], name: str, line: int) -> list[Columns]:
        """The segments with their heights above ground converted, or else unknown and reported."""
        if not any(ABOVE_GROUND in segment for segment in segments):
            return segments
        terrain = self._terrain = self._source.terrain or Terrain()
        converted, gaps = [], set()
        for segment in map(dict, segments):
            if (relative := segment.pop(ABOVE_GROUND, None)) is not None:
                lat, lon = segment["lat"], segment["lon"]
                heights = (terrain.heights(lat, lon) + relative).round(1)
                segment["gnss_altitude"] = np.fmax(segment["gnss_altitude"], heights)
                lost = np.isnan(heights) & (np.abs(relative) > 0)  # zero only says "on the ground"
                if lost.any():
                    gaps.update(terrain.gaps(lat[lost], lon[lost]))
                    segment[ABOVE_GROUND] = relative
            converted.append(segment)
        if gaps:
            missing = sorted(gaps - terrain.tiles.keys())
            hints = [terrain_hint(missing)] if missing else []
            self._source.report.add(_UNKNOWN(name=name, line=line, hints=hints))
        return converted

    def finish(self) -> None:
        """Report which terrain was used, if any."""
        if self._terrain:
            self._source.report.extend(self._terrain.findings())


def line_columns(geometry: Element, placemark: Element, report: Report) -> Columns:
    """The points of any element that has `coordinates`, with their heights as they are written."""
    tuples = _tuples(geometry)
    columns = _columns(tuples, ",", report)
    columns |= _gpsdump_times(placemark, len(tuples), report)
    return _located(columns, tuples, geometry, report, _POINT_SKIPPED)


def with_height_reference(columns: Columns, is_relative: Any) -> Columns:
    """Move the heights into a column of their own where `is_relative`, for all or for each."""
    if not np.any(is_relative):
        return columns
    heights = columns["gnss_altitude"]
    return columns | {
        "gnss_altitude": np.where(is_relative, np.nan, heights),
        ABOVE_GROUND: np.where(is_relative, np.nan_to_num(heights), np.nan),
    }


def point_columns(
    points: Sequence[Element], whens: Sequence[str | None], report: Report
) -> Columns:
    """A fix for each Point element."""
    tuples = ["".join(_tuples(point)[:1]) for point in points]
    lines = [point.sourceline for point in points]
    times = fixes.times(
        whens,
        report,
        lambda i: report.add(FIX_FIELD_UNREADABLE(field="time", text=whens[i], line=lines[i])),
    )
    columns = with_height_reference(
        _columns(tuples, ",", report), list(map(is_above_ground, points))
    )
    return fixes.on_earth(
        columns | {"time": times},
        lambda i: report.add(FIX_WITHOUT_POSITION(text=tuples[i][:60], line=lines[i])),
    )


def fold(chunk: bytes) -> bytes:
    """Join a track's runs of times, positions and values into one element each, to spare the tree.

    The line ends stay, so that later lines keep their numbers.
    """
    for tag in (b"when", b"gx:coord", b"gx:value"):
        if gap := re.search(rb"</%s>(\r?\n[ \t]*|)<%s>" % (tag, tag), chunk):
            chunk = chunk.replace(gap[0], _JOINT.encode() + gap[1] + _JOINT.encode())
    return chunk


def can_fold(data: bytes) -> bool:
    """Not if the joint is in use, or if quoted text could hold such a run."""
    quoted = re.findall(rb"(?s)<!\[CDATA\[.*?(?:\]\]>|\Z)", data)
    is_quoted = any(b"<when>" in each or b"<gx:" in each for each in quoted)
    return not is_quoted and _JOINT.encode() not in data and b"\0" not in data[:4]


def _texts(elements: Iterable[Element]) -> list[str]:
    texts = [each.text or "" for each in elements]
    return (_JOINT * 2).join(texts).split(_JOINT)[::2] if texts else []


def track_columns(track: Element, report: Report) -> Columns:
    """The fixes of a gx:Track, which has parallel lists of times, positions and other values."""
    whens, coords = (
        # A prefix that was never declared stays in the tag.
        _texts(track.iterchildren(f"{{*}}{name}", f"gx:{name}", f"kml:{name}"))
        for name in ("when", "coord")
    )
    line = track.sourceline
    columns = _columns(
        [c.replace(",", " ") for c in coords] if "," in "".join(coords) else coords, None, report
    )
    if whens and len(whens) != len(coords):
        report.add(_UNPAIRED(times=len(whens), positions=len(coords), line=line))
    if whens:
        whens = (whens + [""] * len(coords))[: len(coords)]
        columns["time"] = fixes.times(
            whens,
            report,
            lambda i: report.add(FIX_FIELD_UNREADABLE(field="time", text=whens[i], line=line)),
        )
    for array in track.iter("{*}SimpleArrayData"):
        name, values = array.get("name") or "data", _texts(array)
        if len(values) == len(coords) and name not in ("lat", "lon", "time"):
            columns[name] = fixes.numbers(values)
        else:
            report.add(CHANNEL_MISMATCH(channel=name, line=array.sourceline))
    return _located(columns, coords, track, report, FIX_WITHOUT_POSITION)


def _tuples(element: Element) -> list[str]:
    text = " ".join((element.findtext(".//{*}coordinates") or "").split())
    return (
        text.replace(" m", "m").replace(" ft", "ft").replace(" ,", ",").replace(", ", ",").split()
    )


def _regular(tuples: list[str], separator: str | None) -> list[Any] | None:
    """Longitudes, latitudes and heights, quickly, if every tuple is three numbers."""
    with suppress(ValueError):
        if tuples and tuples[0].strip():
            table = np.loadtxt(tuples, delimiter=separator, comments=None, ndmin=2)
            return list(table.T) if table.shape == (len(tuples), 3) else None
    return None


def _ragged(tuples: list[str], separator: str | None) -> list[Any]:
    rows = (row if len(row := each.split(separator)) < 5 else () for each in tuples)
    # The first row makes sure of three columns.
    return [column[1:] for column in zip_longest([None] * 3, *rows)][:3]


def _columns(tuples: list[str], separator: str | None, report: Report) -> Columns:
    def complain(index: int) -> None:
        if not np.isnan(lat[index] + lon[index]):  # or else the whole point is reported
            report.add(FIX_FIELD_UNREADABLE(field="altitude", text=tuples[index][:60]))

    *angles, texts = _regular(tuples, separator) or _ragged(tuples, separator)
    lon, lat = map(fixes.numbers, angles)
    heights = fixes.heights(texts, complain)
    if not np.nan_to_num(heights).any():  # on the ground, KML writes zeros
        heights = np.full(len(tuples), np.nan)
    return {"lon": lon, "lat": lat, "gnss_altitude": heights}


def _located(
    columns: Columns, texts: list[str], element: Element, report: Report, skipped: FindingType
) -> Columns:
    """The rows that have a position. The others are reported as `skipped`."""

    def complain(index: int) -> None:
        if texts[index].strip():
            report.add(skipped(text=texts[index][:60], line=element.sourceline))
        else:
            report.add(_TIME_WITHOUT_POSITION(line=element.sourceline))

    return fixes.on_earth(columns, complain)


def _gpsdump_times(placemark: Element, count: int, report: Report) -> Columns:
    """GpsDump keeps the times of a line in metadata of its own."""
    info = placemark.find("{*}Metadata/{*}FsInfo[@time_of_first_point]")
    if info is None:
        return {}
    first = fixes.times([info.get("time_of_first_point")], report, lambda _: None)[0]
    seconds = fixes.numbers((xml.text_of(info, "SecondsFromTimeOfFirstPoint") or "").split())
    if len(seconds) != count or not (np.abs(seconds) < 1e7).all():
        report.add(_GPSDUMP_TIMES(line=info.sourceline))
        return {}
    return {"time": first + (seconds * 1000).astype("timedelta64[ms]")}
