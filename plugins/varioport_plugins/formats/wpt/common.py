"""What the .wpt formats share: reading by lines, the datum, elevations and their text encoding."""

import re
from collections.abc import Callable, Iterable

from varioport import Dataset, FormatError, Position, Report, Waypoint
from varioport.findings import FindingType, Impact, Message, SkippedRecord
from varioport.plugin import Source
from varioport.toolkit import utm
from varioport.toolkit.names import NameRules
from varioport.toolkit.reading.findings import WAYPOINT_SKIPPED
from varioport.toolkit.text import excerpt, one_line
from varioport.toolkit.units import number

NO_ELEVATION = -9999  # read as none, but never written: XCSoar takes it for a height
UTM = (
    r"(?P<zone>\d{1,2}) ?(?P<band>[C-HJ-NP-X]) +"
    r"(?P<east>\d{5,7}(?:\.\d+)?) +(?P<north>\d{1,8}(?:\.\d+)?)"
)

_TRANSLITERATED = FindingType(
    "wpt-transliterated",
    Impact.MINOR,
    "text is transliterated, as the format is Windows-1252",
    "{text}",
)


def lines_of(source: Source) -> list[tuple[int, str]]:
    """The numbered lines, without the no-break spaces of a file copied from a web page."""
    return [(line, text.replace("\xa0", " ")) for line, text in source.lines()]


def read_lines(
    source: Source, lines: Iterable[tuple[int, str]], decode: Callable[[str, int, Report], Waypoint]
) -> Dataset:
    """A waypoint for each line. If `decode` raises ValueError, the line is reported and skipped."""
    waypoints = []
    for line, text in lines:
        try:
            with source.report.withheld() as found:
                waypoints.append(decode(text[:2000], line, source.report))
            source.report.extend(found, waypoints[-1])
        except ValueError as error:
            source.report.add(
                WAYPOINT_SKIPPED(
                    item=SkippedRecord("waypoints"), cause=error, record=excerpt(text), line=line
                )
            )
    return Dataset(tuple(waypoints))


def require_wgs84(datum: str) -> None:
    if re.sub(r"[\W_]|19", "", datum.upper()) != "WGS84":
        raise FormatError(
            Message(
                "its datum is {datum!r}; only WGS 84 is read, so save it as that",
                datum=excerpt(datum),
            )
        )


def elevation(text: str | None) -> float | None:
    metres = number(text.replace(",", ".")) if text else NO_ELEVATION
    return None if metres <= NO_ELEVATION else metres


def windows_text(text: str, report: Report, barred: str = "", stand_in: str = " ") -> str:
    """The text as one line in Windows-1252, which these formats' own programs read."""
    line = one_line(text, report, barred, stand_in)
    if line.encode("cp1252", "replace").decode("cp1252") != line:
        line = NameRules(0, barred).clean(line).replace(" ", stand_in if " " in barred else " ")
        report.add(_TRANSLITERATED(text=line))
    return line


def from_utm(match: re.Match[str], line: int, report: Report) -> Position:
    """The position in a match that has the groups of `UTM`."""
    east, north = float(match["east"]), float(match["north"])
    return utm.from_utm(int(match["zone"]), match["band"], east, north, report, line)
