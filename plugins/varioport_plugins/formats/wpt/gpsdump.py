"""FormatGEO and FormatUTM: a short name, a position, an elevation and a description."""

import re
from collections.abc import Callable

from varioport import Dataset, Position, Report, Waypoint
from varioport.findings import FindingType, Impact, Message
from varioport.plugin import Source, Target
from varioport.toolkit.coordinates import signed, split
from varioport.toolkit.elevations import with_elevations
from varioport.toolkit.names import fit_names
from varioport.toolkit.reading.findings import TEXT_ABOVE_HEADER
from varioport.toolkit.text import excerpt, one_line
from varioport.toolkit.utm import to_utm
from varioport_plugins.formats.wpt import SHORT_NAMES, common

_ANGLE = r"(\d{1,3}) +(\d{1,2}) +(\d{1,2}(?:[.,]\d+)?)"
_LINE = re.compile(
    rf"(?i)(?P<name>.+?) +(?:(?P<geo>([NS]) *{_ANGLE} +([EW]) *{_ANGLE})|{common.UTM})"
    r"(?: +(?P<elevation>-?\d+(?:[.,]\d+)?))?(?: +(?P<description>.*))?"
)

_RENAMED = FindingType(
    "wpt-renamed",
    Impact.MINOR,
    "renamed to 8 characters without spaces; the description has the full name",
    "{item} > {short}",
)
_LEFT_OUT = FindingType("wpt-outside-utm", Impact.SKIPPED, "waypoint left out: {cause}", "{item}")


def read(source: Source) -> Dataset:
    lines = list(source.lines())
    first = next(
        (i + 1 for i, (_, text) in enumerate(lines) if text.lower().startswith("$format")), 0
    )
    if first > 1:
        source.report.add(TEXT_ABOVE_HEADER(text=excerpt(lines[0][1]), line=lines[0][0]))
    return common.read_lines(source, lines[first:], _decode)


def _decode(text: str, line: int, report: Report) -> Waypoint:
    match = _LINE.fullmatch(" ".join(text.split()))
    if not match:
        raise ValueError(Message("no position"))
    if match["geo"]:
        position = Position.checked(
            _angle(*match.group(3, 4, 5, 6)), _angle(*match.group(7, 8, 9, 10))
        )
    else:
        position = common.from_utm(match, line, report)
    height = common.elevation(match["elevation"])
    return Waypoint(match["name"], position, height, description=match["description"], line=line)


def _angle(hemisphere: str, *parts: str) -> float:
    degrees, minutes, seconds = (float(part.replace(",", ".")) for part in parts)
    if max(minutes, seconds) > 60:
        raise ValueError(Message("over 60 minutes or seconds"))
    return signed(degrees + minutes / 60 + seconds / 3600, hemisphere)


def write_geo(dataset: Dataset, target: Target) -> None:
    def angle(value: float, hemispheres: str, width: int) -> str:
        degrees, hundredths, hemisphere = split(value, hemispheres, 360_000)
        minutes, rest = divmod(hundredths, 6000)
        return f"{hemisphere} {degrees:0{width}} {minutes:02} {rest / 100:05.2f}"

    _write(
        dataset,
        target,
        "$FormatGEO",
        lambda p: f"  {angle(p.lat, 'NS', 2)}    {angle(p.lon, 'EW', 3)}",
    )


def write_utm(dataset: Dataset, target: Target) -> None:
    _write(dataset, target, "$FormatUTM", lambda p: " {}   {:07}   {:07} ".format(*to_utm(p)))


def _short_name(waypoint: Waypoint) -> str:
    choices = (waypoint.name, waypoint.code or "")
    usable = (name for name in choices if name and SHORT_NAMES.allows(name))
    return next(usable, "".join(waypoint.name.split()))


def _write(dataset: Dataset, target: Target, header: str, place: Callable[[Position], str]) -> None:
    lines, report = [header], target.report
    dataset = with_elevations(dataset, report)
    names = fit_names(list(map(_short_name, dataset.waypoints)), SHORT_NAMES)
    for waypoint, name in zip(dataset.waypoints, names, strict=True):
        description = waypoint.description or ""
        if name != waypoint.name:
            report.add(_RENAMED(item=waypoint, short=name))
            description = (
                description if waypoint.name in description else f"{waypoint.name} {description}"
            )
        description = one_line(description, report)
        height = round(waypoint.elevation or 0)
        try:
            lines.append(f"{name:8}{place(waypoint.position)} {height:5}  {description}".rstrip())
        except ValueError as error:
            report.add(_LEFT_OUT(item=waypoint, cause=error))
            target.left_out["waypoints"] += 1
    target.write_lines(lines)
