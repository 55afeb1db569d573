import re
from collections.abc import Callable, Iterable
from functools import cache
from typing import TYPE_CHECKING

from varioport import Dataset, FormatError, Position, Report, Waypoint
from varioport.plugin import Source
from varioport.toolkit.names import NameRules
from varioport.toolkit.text import excerpt, one_line
from varioport.toolkit.units import number

if TYPE_CHECKING:
    from pyproj import Proj

NO_ELEVATION = -9999  # read as none, but never written: XCSoar takes it for a height
UTM = (
    r"(?P<zone>\d{1,2}) ?(?P<band>[C-HJ-NP-X]) +"
    r"(?P<east>\d{5,7}(?:\.\d+)?) +(?P<north>\d{1,8}(?:\.\d+)?)"
)
_BANDS = "CDEFGHJKLMNPQRSTUVWXX"


def lines_of(source: Source) -> list[tuple[int, str]]:
    """A file that was copied from a web page has no-break spaces for spaces."""
    return [(line, text.replace("\xa0", " ")) for line, text in source.lines()]


def read_lines(
    source: Source, lines: Iterable[tuple[int, str]], decode: Callable[[str, int, Report], Waypoint]
) -> Dataset:
    """`decode` raises ValueError, which costs that line."""
    waypoints = []
    for line, text in lines:
        try:
            waypoints.append(decode(text[:2000], line, source.report))
        except ValueError as error:
            source.report.error("waypoint skipped", f"{error} in {excerpt(text)}", line)
    return Dataset(tuple(waypoints))


def require_wgs84(datum: str) -> None:
    if re.sub(r"[\W_]|19", "", datum.upper()) != "WGS84":
        raise FormatError(
            f"its datum is {excerpt(datum)!r}; only WGS 84 is read, so save it as that"
        )


def elevation(text: str | None) -> float | None:
    metres = number(text.replace(",", ".")) if text else NO_ELEVATION
    return None if metres <= NO_ELEVATION else metres


def elevation_or_zero(waypoint: Waypoint, report: Report) -> float:
    if waypoint.elevation is None:
        report.warn("the format needs an elevation, so 0 m stands in", waypoint.name)
    return waypoint.elevation or 0


def windows_text(text: str, report: Report, barred: str = "", stand_in: str = " ") -> str:
    """These formats' own programs read Windows-1252."""
    line = one_line(text, report, barred, stand_in)
    if line.encode("cp1252", "replace").decode("cp1252") != line:
        line = NameRules(0, barred).clean(line).replace(" ", stand_in if " " in barred else " ")
        report.warn("text is transliterated, as the format is Windows-1252", line)
    return line


@cache
def _zone(zone: int, south: bool) -> "Proj":
    from pyproj import Proj

    return Proj(proj="utm", zone=zone, south=south, ellps="WGS84")


def from_utm(match: re.Match[str], line: int, report: Report) -> Position:
    zone, band = int(match["zone"]), match["band"].upper()
    if not 1 <= zone <= 60:
        raise ValueError("no such UTM zone")
    place = float(match["east"]), float(match["north"])
    lon, lat = _zone(zone, band < "N")(*place, inverse=True)
    if band == "S" and not 31 < lat < 41:
        lon, lat = _zone(zone, True)(*place, inverse=True)
        report.warn("the point is not in UTM band S, so S is read as south", "", line)
    return Position.checked(lat, lon)


def to_utm(position: Position) -> tuple[str, int, int]:
    """Zone and band, easting and northing. Raises ValueError near the poles."""
    if not -80 <= position.lat <= 84:
        raise ValueError("UTM does not reach the poles")
    zone = min(int((position.lon + 180) // 6) + 1, 60)
    band = _BANDS[int(position.lat // 8) + 10]
    east, north = _zone(zone, band < "N")(position.lon, position.lat)
    return f"{zone:02}{band}", round(east), round(north)
