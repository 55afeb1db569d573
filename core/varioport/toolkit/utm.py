"""Positions in the Universal Transverse Mercator grid, on WGS 84."""

from functools import cache
from typing import TYPE_CHECKING

from varioport._report import Report
from varioport.findings import FindingType, Impact, Message
from varioport.model import Position

if TYPE_CHECKING:
    from pyproj import Proj

__all__ = ["from_utm", "to_utm"]

_BANDS = "CDEFGHJKLMNPQRSTUVWXX"  # eight degrees each, from 80° south
_BAND_MARGIN = 4.0  # degrees; some lists give one band to points on both sides of its edge
_S_IS_SOUTH = FindingType(
    "utm-s-read-as-south", Impact.ALTERED, "the point is not in UTM band S, so S is read as south"
)


def from_utm(
    zone: int, band: str, east: float, north: float, report: Report, line: int | None = None
) -> Position:
    """The position of an easting and a northing. Raises ValueError if it is far from its band,
    as when a number is cut off. `N` and `S` may also name the hemisphere.
    """
    band = band.upper()
    if not 1 <= zone <= 60 or len(band) != 1 or band not in _BANDS:
        raise ValueError(Message("no such UTM zone"))
    lon, lat = _projection(zone, band < "N")(east, north, inverse=True)
    if band == "S" and not 31 < lat < 41:
        lon, lat = _projection(zone, True)(east, north, inverse=True)
        is_in_band = -80 <= lat <= 0
        if is_in_band:
            report.add(_S_IS_SOUTH(line=line))
    else:
        south_edge, north_edge = 8 * _BANDS.index(band) - 80, 8 * _BANDS.rindex(band) - 72
        is_in_band = south_edge - _BAND_MARGIN <= lat <= north_edge + _BAND_MARGIN or band == "N"
    if not is_in_band:
        raise ValueError(Message("the northing is not in UTM band {band}", band=band))
    return Position.checked(lat, lon)


def to_utm(position: Position) -> tuple[str, int, int]:
    """The zone with its band, the easting and the northing. Raises ValueError near the poles."""
    if not -80 <= position.lat <= 84:
        raise ValueError(Message("UTM does not reach the poles"))
    zone = min(int((position.lon + 180) // 6) + 1, 60)
    band = _BANDS[int(position.lat // 8) + 10]
    east, north = _projection(zone, band < "N")(position.lon, position.lat)
    return f"{zone:02}{band}", round(east), round(north)


@cache
def _projection(zone: int, south: bool) -> "Proj":
    from pyproj import Proj

    return Proj(proj="utm", zone=zone, south=south, ellps="WGS84")
