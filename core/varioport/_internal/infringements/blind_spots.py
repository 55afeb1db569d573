"""What keeps a flight from being clear, although no entry was found."""

from collections.abc import Iterable, Iterator, Sequence

import numpy as np

from varioport._internal.infringements.airspace_index import AirspaceIndex
from varioport._internal.infringements.altitudes import Altitudes
from varioport._internal.infringements.ecef import lengths, to_ecef
from varioport._internal.infringements.flight_path import FlightPath
from varioport.findings import Finding, FindingType, Hint, Impact, Length, SkippedRecord
from varioport.model import Airspace, Kind
from varioport.toolkit.classes import Effect, effect_of

_GLIDING_SPEED = 15.0  # m/s
_STANDING_DISTANCE, _STANDING_CLIMB = 200.0, 100.0  # metres, between the two ends of a gap
_BESIDE_A_RECORD = 1000.0  # metres

_NOT_SELECTED = FindingType(
    "flight-leaves-selection",
    Impact.CAUTION,
    "the flight may have entered airspace that your choice of place or height leaves out",
    "{name}",
    hints=[Hint("Check it again without a radius, a box or a height limit.")],
)
_UNREAD = FindingType(
    "airspace-unread-near-flight",
    Impact.CAUTION,
    (
        "{count} airspace could not be read, and may lie on the flight's way",
        "{count} airspaces could not be read, and may lie on the flight's way",
    ),
    hints=[Hint("Correct the airspace file, or use another one.")],
)
_NO_POSITION = FindingType(
    "flight-position-missing",
    Impact.CAUTION,
    "the recording has no position for {minutes} min, with airspace {distance} away",
)


class BlindSpots:
    """`unselected` is the airspace that a place or a height left out. `on_reading` are the findings
    of the airspace files.
    """

    def __init__(self, unselected: Sequence[Airspace], on_reading: Iterable[Finding]) -> None:
        restricting = [each for each in unselected if effect_of(each) <= Effect.RESTRICTING]
        self._unselected = AirspaceIndex(restricting)
        skipped = (each.item for each in on_reading if each.impact is Impact.SKIPPED)
        records = {id(each): each for each in skipped if isinstance(each, SkippedRecord)}
        self._unread = [each for each in records.values() if each.kind == Kind.AIRSPACES]

    def find(self, path: FlightPath, altitudes: Altitudes, gap: float | None) -> Iterator[Finding]:
        """`gap` is the closest approach to any selected airspace, in metres."""
        for airspace in self._unselected.entered(path, altitudes):
            yield _NOT_SELECTED(name=airspace.name)
        if count := sum(_may_lie_on(path, record) for record in self._unread):
            yield _UNREAD(count=count)
        seconds = _longest_outage(path)
        if gap is not None and seconds * _GLIDING_SPEED > 2 * gap:  # there and back
            yield _NO_POSITION(minutes=round(seconds / 60), distance=Length(gap))


def _may_lie_on(path: FlightPath, record: SkippedRecord) -> bool:
    if len(record.positions) < 3:  # with one or two, it is known to have no area
        return not record.positions
    corners = to_ecef(*np.array(record.positions, float).T)
    reach = lengths(corners - corners[:, :1]).max() + _BESIDE_A_RECORD
    return bool(lengths(path.points - corners[:, :1]).min() <= reach)


def _longest_outage(path: FlightPath) -> float:
    """The most seconds without a position, unless the pilot seems to have stood still."""
    track = path.track
    if track.time is None:
        return 0
    heights = track.altitude if track.pressure_altitude is None else track.pressure_altitude
    gaps = [
        (path.rows[leg], path.rows[leg + 1], path.legs[leg]) for leg in np.flatnonzero(path.gaps)
    ]
    gaps.append((path.rows[-1], len(track) - 1, 0))  # a barometer goes on when reception ends
    if not path.valid.any() and not path.legs.any():
        gaps.append((0, len(track) - 1, 0))
    longest = 0.0
    for first, last, metres in gaps:
        during = np.empty(0) if heights is None else heights[first : last + 1]
        climb = np.fmax.reduce(during, initial=-np.inf) - np.fmin.reduce(during, initial=np.inf)
        if metres > _STANDING_DISTANCE or climb > _STANDING_CLIMB:
            seconds = (track.time[last] - track.time[first]) / np.timedelta64(1, "s")
            longest = float(np.fmax(longest, seconds))
    return longest
