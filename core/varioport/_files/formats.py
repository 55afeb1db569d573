"""Reads and writes files through the format plugins."""

import math
import os
import re
from collections import Counter
from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace
from functools import partial
from itertools import pairwise
from operator import mul
from pathlib import Path
from typing import IO, Any

from varioport._files import disk
from varioport._files.disk import TerrainSource, find_terrain
from varioport._plugins import Given, as_typed, registry, resolve
from varioport._report import Report
from varioport._streams import known_encoding
from varioport.errors import FormatError, UsageError, VarioportError
from varioport.findings import (
    CommandRef,
    FindingType,
    Height,
    Hint,
    Impact,
    Length,
    Level,
    Message,
    OptionRef,
)
from varioport.model import Airspace, Arc, Circle, Dataset, Origin, Position, Ring, Waypoint
from varioport.plugin import Format, Option, Source, Target
from varioport.toolkit.geodesy import distance

_THINNEST = 5.0  # metres, as the mean width
_SMALL = 0.05  # degrees; across so few, an edge is straight to about a metre
_DEGREE = 111_000.0  # metres
_STRIP = Length(100)
_LONGEST_CABLE = 10_000.0  # metres
_NAMED_FOR_CONTROL = re.compile(r"\b(CTR|CTA|TMA)\b")
_UPSIDE_DOWN = FindingType(
    "floor-above-ceiling",
    Impact.ALTERED,
    "floor above ceiling",
    "{item}: {floor} over {ceiling}",
    columns={"item": "Airspace", "floor": "Floor", "ceiling": "Ceiling"},
    invalid=True,
)
_SLIVER = FindingType(
    "airspace-without-area",
    Impact.MINOR,
    "a boundary has next to no area, so it became a strip {width} wide",
    "{item}",
)
_LONG_LINE = FindingType(
    "airspace-is-long-line",
    Impact.ALTERED,
    "a boundary is a line that is too long for a cable, so points may be missing",
    "{item}",
)
_IMPOSSIBLE_ELEVATION = FindingType(
    "elevation-impossible",
    Impact.CAUTION,
    "no ground is at this elevation, so it cannot be right; it is kept as it is",
    columns={"item": "Waypoint", "elevation": "Elevation"},
    hints=[Hint("Correct the elevation in the file. It may be in feet, or stand for unknown.")],
)
_LOWEST, _HIGHEST = -500, 9000  # metres; just beyond the Dead Sea and Mount Everest
_MAY_BE_CUT = FindingType(
    "last-line-cut-off",
    Impact.ALTERED,
    "the file seems to be cut off inside the last position, which may be far from the true one",
    "{item}",
)
ENCODING = Option("encoding", "the text's encoding, if it is guessed wrongly", known_encoding)
_EMPTY = FindingType("file-empty", Impact.FAILURE, "{path} is empty")
_UNKNOWN_FORMAT = FindingType(
    "source-format-unknown",
    Impact.FAILURE,
    "{path}: unknown format",
    hints=[
        Hint(
            "If you know its format, name it with {option}. {command} lists those known.",
            option=OptionRef("from"),
            command=CommandRef("formats"),
        )
    ],
)
_OTHER_FORMAT = FindingType(
    "source-format-wrong", Impact.FAILURE, "{path}: unknown format; it does not read as {format}"
)
_TOO_LONG = FindingType(
    "file-too-long",
    Impact.FAILURE,
    "it has more than the limit of {lines} lines; split it into smaller files",
)
_NOTHING_READ = FindingType("nothing-read", Impact.FAILURE, "{path}: nothing in it could be read")

_NO_FORMAT = FindingType(
    "sink-format-unknown",
    Impact.FAILURE,
    "{path}: the name does not tell the format",
    hints=[
        Hint(
            "Name the format with {option}. {command} lists them.",
            option=OptionRef("to"),
            command=CommandRef("formats"),
        )
    ],
)
_SHARED_EXTENSION = FindingType(
    "sink-format-assumed", Impact.NOTICE, "{path} is written as {format}"
)


def checked_airspaces(airspaces: Sequence[Airspace], report: Report) -> Iterator[Airspace]:
    # Some files repeat the class as the type. In all others, the type D is a danger area.
    types_are_classes = any(each.type in ("A", "B", "C", "E", "F") for each in airspaces)
    for each in airspaces:
        if each.is_upside_down:
            report.add(
                _UPSIDE_DOWN(item=each, floor=each.floor, ceiling=each.ceiling, line=each.line)
            )
        if each.type == "D" and not (types_are_classes or _NAMED_FOR_CONTROL.search(each.name)):
            each = replace(each, type="Q")
        if _is_sliver(each.boundary):
            if _is_long_line(each.boundary):
                each = replace(each, incomplete=True)
                report.add(_LONG_LINE(item=each, line=each.line))
            each = replace(each, boundary=_widened(each.boundary))
            report.add(_SLIVER(item=each, width=_STRIP, line=each.line))
        yield each


def _is_long_line(boundary: Circle | Ring) -> bool:
    ends = boundary.parts if isinstance(boundary, Ring) else ()
    points = [each for each in ends if isinstance(each, Position)]
    return len(points) == 2 and distance(*points) > _LONGEST_CABLE


def _widened(boundary: Circle | Ring) -> Circle | Ring:
    """An instrument takes a fix each second, and would never find itself inside a line."""
    if isinstance(boundary, Circle):
        return Circle(boundary.centre, _STRIP / 2)
    from varioport.toolkit.geometry import outline, strip

    ring = outline(boundary)
    return strip(ring[[*range(len(ring)), 0]] if len(ring) > 2 else ring, _STRIP)


def _is_sliver(boundary: Circle | Ring) -> bool:
    if isinstance(boundary, Circle):
        return boundary.radius < _THINNEST
    if (estimate := _estimate_sliver(boundary)) is not None:
        return estimate
    from varioport.toolkit.geometry import Plane, outline  # slow to import, and rarely needed

    plane = Plane.around(ring := outline(boundary))
    if _estimate_sliver(Ring(ring.tolist())) is False:  # its arcs give it an area
        return False
    try:
        length = math.hypot(*(axis.max() - axis.min() for axis in plane.project(ring).T))
        return bool(plane.area(ring).area <= _THINNEST * length)
    except VarioportError:  # it spans half the Earth
        return False


def _estimate_sliver(ring: Ring) -> bool | None:
    """Decide by the shoelace formula in degrees, with a margin. None if it is too close."""
    corners, has_arcs = ring.parts, Arc in map(type, ring.parts)
    if has_arcs:
        corners = tuple(
            corner
            for part in corners
            for corner in ((part.start, part.end) if isinstance(part, Arc) else (part,))
        )
    if len(corners) < 3:
        return None
    lat, lon = zip(*corners, strict=True)
    squeeze, across = math.cos(math.radians(lat[0])), max(lon) - min(lon)
    length = math.hypot(max(lat) - min(lat), across * squeeze)
    least = 2 * _THINNEST * length / max(squeeze * _DEGREE, 1e-9)  # twice the area, in degrees
    margin = 1.2 if length < _SMALL else 4
    twice = sum(map(mul, lon, lat[1:] + lat[:1])) - sum(map(mul, lat, lon[1:] + lon[:1]))
    if across < 180 and abs(twice) > least * margin:
        return False
    # Where a ring crosses itself its parts cancel, but none holds more than its fan of triangles.
    spokes = [complex(x - lon[0], y - lat[0]) for y, x in zip(lat, lon, strict=True)]
    fan = sum(abs((a.conjugate() * b).imag) for a, b in pairwise(spokes))
    return True if not has_arcs and length < _SMALL and fan * margin < least else None


def check_waypoints(waypoints: Sequence[Waypoint], report: Report) -> None:
    """An instrument plans its final glide to a waypoint's elevation."""
    for waypoint in waypoints:
        if (metres := waypoint.elevation) and not _LOWEST <= metres <= _HIGHEST:
            line, height = waypoint.line, Height(metres)
            report.add(_IMPOSSIBLE_ELEVATION(item=waypoint, elevation=height, line=line))


def check_last_line(waypoints: Sequence[Waypoint], source: Source) -> None:
    """A file that was cut off inside its last longitude still reads, but far from the place."""
    if len(waypoints) < 2 or not source.data[-1:].isdigit() or waypoints[-1].line is None:
        return
    *_, before, last = ["", *source.text.rsplit("\n", 2)]
    number = re.search(r"(?<=[,;\t])\s*-?[\d.]+$", last)
    is_short = sum(map(last.count, ",;\t")) < sum(map(before.count, ",;\t"))
    if number and is_short and number[0].strip() == f"{waypoints[-1].position.lon:g}":
        source.report.add(_MAY_BE_CUT(item=waypoints[-1], line=waypoints[-1].line))


def parse(
    name: str,
    data: bytes,
    report: Report,
    format_name: str | None = None,
    given: Given | None = None,
    *,
    checking: bool = False,
    terrain: TerrainSource = None,
) -> tuple[Format, Dataset]:
    name = "standard input" if name == disk.STANDARD_STREAM else name
    common = resolve([ENCODING], given or {})
    sample = Source(name, data, common, report)
    if len(data) < 1024 and not sample.head.strip():
        raise FormatError(_EMPTY(path=Path(name)))
    chosen = registry().format(format_name) if format_name else _detect(sample)
    if chosen.read is None:
        raise FormatError(
            Message("{format} can be written but not read", format=Message.declared(chosen.title))
        ).at(name)
    _refuse_too_large(name, data, chosen)
    options = common | resolve(chosen.read_options, given or {})
    source = Source(name, data, options, report, checking, partial(find_terrain, terrain))
    with report.about(name), report.withheld() as findings:
        try:
            dataset = chosen.read(source)
        except FormatError as error:
            raise error.at(name) from None
        if dataset.airspaces:
            airspaces = checked_airspaces(dataset.airspaces, report)
            dataset = replace(dataset, airspaces=tuple(airspaces))
        check_waypoints(dataset.waypoints, report)
        check_last_line(dataset.waypoints, source)
    if not dataset and chosen.sniff and not chosen.sniff(sample):
        # Complaints about each line of a foreign file would help nobody.
        raise FormatError(_OTHER_FORMAT(path=Path(name), format=Message.declared(chosen.title)))
    report.extend(findings)
    if not dataset and any(finding.level is Level.ERROR for finding in findings):
        raise FormatError(_NOTHING_READ(path=Path(name)))
    if dataset.airspaces:
        origin = replace(
            next(iter(dataset.origins), Origin(name)),
            name=name,
            airspaces=dataset.airspaces,
            content=data,
            format=chosen.name,
            options=as_typed([ENCODING, *chosen.read_options], given or {}),
        )
        dataset = dataset.noting(origins=(origin,))
    return chosen, dataset


def _refuse_too_large(name: str, data: bytes, format: Format) -> None:
    if len(data) > format.max_megabytes << 20:
        raise FormatError(disk.TOO_LARGE(path=Path(name), megabytes=format.max_megabytes))
    most = format.max_lines
    if most and len(data) > most and (data.count(b"\n") or data.count(b"\r")) > most:
        raise FormatError(_TOO_LONG(lines=most)).at(name)


def _detect(source: Source) -> Format:
    """By content, then by extension; the extension also settles a tie."""
    by_extension = registry().formats_by_extension(source.name)

    def candidates() -> Iterator[Format]:
        yield from by_extension
        yield from (each for each in registry().formats.values() if each not in by_extension)

    if found := next((each for each in candidates() if each.sniff and each.sniff(source)), None):
        return found
    if len(by_extension) == 1:
        return by_extension[0]
    raise FormatError(_UNKNOWN_FORMAT(path=Path(source.name)))


def sink_format(name: str, format_name: str | None, report: Report) -> Format:
    """The format that `--to` or the extension asks for."""
    known = registry()
    candidates = [known.format(format_name)] if format_name else known.formats_by_extension(name)
    if not candidates:
        raise FormatError(_NO_FORMAT(path=Path(name)))
    writable = [format for format in candidates if format.write]
    if not writable:
        raise UsageError(
            Message(
                "{format} can be read but not written", format=Message.declared(candidates[0].title)
            )
        )
    if len(writable) > 1:
        others = [OptionRef("to", format.name) for format in writable[1:]]
        hint = Hint("For another format of that extension, give {options}.", options=others)
        report.add(_SHARED_EXTENSION(path=Path(name), format=writable[0].name, hints=[hint]))
    return writable[0]


def store(
    name: str,
    format: Format,
    fill: Callable[[Target], None],
    given: Given,
    report: Report,
    *,
    force: bool,
    dry_run: bool = False,
    file_object: IO[Any] | None = None,
) -> Counter[str]:
    """Returns the counts of what the writer left out."""
    options = resolve(format.write_options, given)
    if file_object is None or dry_run:
        destination = disk.saving(os.devnull if dry_run else name, force=force)
    else:
        destination = disk.saving_to(file_object)
    with destination as stream, report.about(name):
        try:
            fill(target := Target(name, stream, options, report))
        except FormatError as error:
            raise error.at(name) from None
        report.enforce()
    return target.left_out
