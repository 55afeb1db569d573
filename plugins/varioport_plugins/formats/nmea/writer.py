"""Writes a track as RMC, GGA and PGRMZ sentences."""

import numpy as np
from numpy.typing import NDArray

from varioport import Dataset, Track
from varioport.findings import FindingType, Impact
from varioport.plugin import Target
from varioport.toolkit import fixes
from varioport.toolkit.units import FOOT
from varioport.toolkit.writing import columns
from varioport.toolkit.writing.columns import Piece
from varioport_plugins.protocols.nmea.messages import KNOT

_HEX = np.frombuffer(b"0123456789ABCDEF", np.uint8)
_SHARED_TIMES = FindingType(
    "nmea-shared-times",
    Impact.MINOR,
    "some fixes share a time, and readers of NMEA will merge them",
)


def write(dataset: Dataset, target: Target) -> None:
    track = fixes.for_map(dataset.tracks[0], target.report, left_out=target.left_out)
    times = fixes.gapless_times(track, target.report)
    if (np.diff(times) == np.timedelta64(0, "ms")).any():
        target.report.add(_SHARED_TIMES())
    columns.write_rows(
        target.stream, slice(0, len(track)), lambda rows: _sentences(track, times[rows], rows)
    )


def _framed(count: int, *pieces: Piece) -> list[Piece]:
    body = columns.joined(pieces, count)
    checksum = np.bitwise_xor.reduce(body, axis=1)
    return [b"$", body, b"*", _HEX[np.column_stack([checksum >> 4, checksum & 15])], b"\r\n"]


def _sentences(track: Track, times: NDArray[np.datetime64], rows: slice) -> list[Piece]:
    def number(values: fixes.Column | None, places: int, unit: float = 1) -> Piece:
        return b"" if values is None else columns.decimal(values[rows] / unit, places)

    count = len(times)
    valid = np.ones(count, bool) if track.valid is None else track.valid[rows]
    clock = [*columns.clock(times), b".", columns.digits(times.astype(np.int64) % 1000, 3)]
    lat = columns.angle(track.lat[rows], "NS", 5, b".", b",")
    place = [*lat, b",", *columns.angle(track.lon[rows], "EW", 5, b".", b",")]
    day = columns.dates(times)[:, [8, 9, 5, 6, 2, 3]]
    motion = [
        number(track.channels.get("speed"), 1, KNOT),
        b",",
        number(track.channels.get("course"), 1),
    ]
    pieces = _framed(
        count,
        b"GPRMC,",
        *clock,
        b",",
        columns.either(valid, "A", "V"),
        b",",
        *place,
        b",",
        *motion,
        b",",
        day,
        b",,",
    )
    pieces += _framed(
        count,
        b"GPGGA,",
        *clock,
        b",",
        *place,
        b",",
        columns.either(valid, "1", "0"),
        b",,,",
        number(track.gnss_altitude, 1),
        b",M,,M,,",
    )
    if track.pressure_altitude is not None:
        pressure = _framed(count, b"PGRMZ,", number(track.pressure_altitude, 0, FOOT), b",F,2")
        pieces += columns.where(~np.isnan(track.pressure_altitude[rows]), *pressure)
    return pieces
