"""Checks one flight, and tells what limits that check."""

from collections.abc import Iterable, Iterator, Sequence
from functools import cached_property
from math import ceil, hypot

import numpy as np

from varioport._files.age import too_old
from varioport._jobs.infringements.altitudes import (
    DATUM_DOUBT,
    Altitudes,
    BoundingLimit,
    Marks,
    VerticalLimits,
    flaw_of,
    sides_of,
)
from varioport._jobs.infringements.entries import AirspaceIndex, may_be_active
from varioport._jobs.infringements.flight_path import Array, FlightPath, lengths, to_ecef
from varioport._jobs.infringements.results import (
    AirspaceBand,
    Approach,
    FlightCheck,
    FlightOutcome,
    Infringement,
)
from varioport.borders import finding_for, note_for
from varioport.borders._area import CoveredArea
from varioport.findings import (
    Finding,
    FindingType,
    Height,
    Hint,
    Impact,
    Length,
    OptionRef,
    SkippedRecord,
)
from varioport.model import Airspace, Dataset, Kind, Origin, Reference, Track
from varioport.terrain import Terrain
from varioport.toolkit import geoid
from varioport.toolkit.classes import Effect, effect_of

REACH = 100_000.0  # metres; farther off than this, airspace is no closest approach
# A receiver that has just been switched on gives a few wrong heights in most recordings.
_NOTABLE_FIXES, _NOTABLE_SHARE = 120, 0.1
BAD_QNH = FindingType(
    "qnh-out-of-range", Impact.FAILURE, "a QNH is in hPa, from 850 to 1100, and not {qnh:g}"
)
NO_AIRSPACE = FindingType("no-airspace-in-source", Impact.FAILURE, "{file} holds no airspace")
NO_FLIGHT = FindingType("no-flight-to-check", Impact.FAILURE, "there is no flight to check")
NOT_A_PICTURE = FindingType(
    "picture-format-unknown", Impact.FAILURE, "the name of a picture must end in {endings}"
)
NOTHING_SELECTED = FindingType(
    "no-restricting-airspace",
    Impact.ALTERED,
    "no restricting airspace is selected, so NOTHING was checked",
)
UNREADABLE = FindingType("flight-not-checked", Impact.SKIPPED, "not checked", "{cause}")
NO_FIXES = FindingType(
    "flight-without-positions", Impact.SKIPPED, "not checked, as it holds no flight with positions"
)
FILTERED_AWAY = FindingType(
    "flight-filtered-away", Impact.ALTERED, "not checked, as the filters leave nothing of it"
)
PASSED_OVER = FindingType(
    "file-without-flight", Impact.NOTE, "passed over, as it holds no flight", "{file}"
)
NOTHING_NEAR = FindingType(
    "no-airspace-near-flight",
    Impact.ALTERED,
    "no restricting airspace within 100 km; is it the right file?",
)
BASIS = FindingType("checked-against", Impact.NOTICE, "checked against {airspaces}", "{files}")
PICTURE_SAVED = FindingType("picture-saved", Impact.NOTICE, "picture saved", "{path}")
PICTURE_FAILED = FindingType("picture-not-saved", Impact.SKIPPED, "no picture", "{cause}")
_BAD_PRESSURE = FindingType(
    "pressure-altitude-implausible",
    Impact.CAUTION,
    "the barometer seems faulty, as no weather explains its pressure altitude beside GNSS",
    "it counts as missing at {count} of {total} fixes",
)
_BAD_GNSS = FindingType(
    "gnss-altitude-stuck",
    Impact.CAUTION,
    "GNSS altitude stays the same while pressure altitude changes",
    "it counts as missing at {count} of {total} fixes",
)
_DATUM_ASSUMED = FindingType(
    "altitude-datum-assumed",
    Impact.ALTERED,
    "the recorder does not say whether its altitude is above sea level or above the ellipsoid",
    "the ellipsoid's {difference} could decide on {airspace}",
    hints=[
        Hint(
            "If you know what the recorder measures GNSS altitude from, give it with {option}.",
            option=OptionRef("geoid", scope="source"),
        )
    ],
)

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

_BORDER_ZONE = 10_000.0  # metres from an uncovered country, within which a flight gets a note


def about_altitudes(altitudes: Altitudes) -> Iterator[Finding]:
    """Report an altitude that was rejected for more than a moment."""
    rejected: dict[FindingType, Marks] = {
        _BAD_PRESSURE: altitudes.bad_pressure,
        _BAD_GNSS: altitudes.bad_gnss,
    }
    for finding, marks in rejected.items():
        if marks.sum() >= _NOTABLE_FIXES or marks.mean() >= _NOTABLE_SHARE:
            yield finding(count=int(marks.sum()), total=len(marks))


def about_datum(altitudes: Altitudes, entries: Iterable[Infringement]) -> Iterator[Finding]:
    """Report that the recorder names no datum, if that leaves an entry in doubt."""
    for each in entries if altitudes.is_datum_in_doubt else ():
        if DATUM_DOUBT in each.reasons:
            difference = Height(abs(float(geoid.height(*each.position))))
            yield _DATUM_ASSUMED(difference=difference, airspace=each.airspace.name)
            return


class Barogram:
    """What a chart of `Track.altitude` over time shows beside the flight."""

    def __init__(self, path: FlightPath, altitudes: Altitudes, terrain: Terrain) -> None:
        self._path, self._altitudes, self._terrain = path, altitudes, terrain
        self._scale = path.column(path.track.altitude)

    @cached_property
    def ground(self) -> Array | None:
        """The ground under each fix of the track, or None if it is unknown everywhere."""
        track = self._path.track
        if not self._terrain:
            return None
        heights = self._terrain.heights(track.lat, track.lon)
        offset = _median(self._scale - self._altitudes.gnss)
        return None if np.isnan(heights).all() else heights + np.nan_to_num(offset)

    def band(self, airspace: Airspace, start: float, end: float) -> AirspaceBand:
        """The limits of an airspace along a stretch that lies within its footprint."""
        fixes = slice(int(start), ceil(end) + 1)
        first, last = self._path.rows[fixes][[0, -1]].tolist()
        floor, ceiling = (
            np.zeros(last - first + 1) + self._level(airspace, side, fixes, slice(first, last + 1))
            for side in sides_of(airspace)
        )
        return AirspaceBand(airspace, first, last, floor, ceiling)

    def _level(
        self, airspace: Airspace, side: BoundingLimit, fixes: slice, rows: slice
    ) -> Array | float:
        if side.is_open:
            return -side.inward * np.inf
        if flaw_of(airspace, side) or side.limit.metres is None:
            return np.nan
        if side.limit.reference is Reference.GROUND:
            return np.nan if self.ground is None else self.ground[rows] + side.limit.metres
        offsets = (self._scale - self._altitudes.above(side.limit.reference).best)[fixes]
        # Without the altitude that the limit is judged by, its own figure is the best guess.
        return side.limit.metres + float(np.nan_to_num(_median(offsets)))


def _median(values: Array) -> float:
    known = values[~np.isnan(values)]
    return float(np.median(known)) if len(known) else np.nan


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


class Checker:
    """The airspace of a Dataset, prepared for many flights. It can be sent to another process.

    `restricting` is the number of airspaces that restrict, or that could.
    """

    def __init__(
        self,
        dataset: Dataset,
        qnh: float | None,
        terrain: Terrain,
        blind_spots: BlindSpots,
        *,
        barogram: bool,
    ) -> None:
        self._qnh, self._terrain, self._with_barogram = qnh, terrain, barogram
        effects = [(each, effect_of(each)) for each in dataset.airspaces]
        kept = [(each, effect) for each, effect in effects if effect is not Effect.INFORMATION]
        self._airspaces = [each for each, _ in kept]
        self._restricts = [effect <= Effect.RESTRICTING for _, effect in kept]
        self.restricting = sum(self._restricts)
        self.index, self._blind_spots = AirspaceIndex(self._airspaces), blind_spots
        self._covered = CoveredArea(dataset)
        self._files = [Origin(o.name, o.date, download=o.download) for o in dataset.origins]

    def check(self, track: Track) -> FlightCheck:
        """The result for one flight, which must have a fix with a position."""
        path = FlightPath(track)
        altitudes = Altitudes(path, self._qnh, self._terrain)
        distances = self.index.distances(path)
        entries: list[Infringement] = []
        unjudged, bands, barogram = [], [], Barogram(path, altitudes, self._terrain)
        for index in np.flatnonzero(distances <= 0).tolist():
            airspace = self._airspaces[index]
            is_drawn = self._with_barogram and self._restricts[index]
            if not is_drawn and VerticalLimits(airspace, altitudes).clearance:
                continue
            encounter = self.index.encounter(index, path, altitudes)
            if self._restricts[index]:
                entries += encounter.entries()
            elif encounter.is_entered():
                unjudged.append(airspace)
            if is_drawn:
                bands += [barogram.band(airspace, *stretch) for stretch in encounter.stretches]
        entries.sort(key=lambda entry: entry.first)
        found = tuple(entry for entry in entries if may_be_active(entry))
        inactive = tuple(entry for entry in entries if not may_be_active(entry))
        closest = None if found else self._closest(path, altitudes, distances, inactive)
        ground = barogram.ground if self._with_barogram else None
        is_covered, told = self._coverage(path)
        if is_covered and not (entries or closest):
            told.append(NOTHING_NEAR())
        if is_covered and not found:
            unseen = list(
                self._blind_spots.find(path, altitudes, _gap(closest) if closest else None)
            )
            is_covered, told = not unseen, told + unseen
        if start := path.time_at(0):
            told += too_old(self._files, start.date())
        told += about_altitudes(altitudes)
        told += about_datum(altitudes, found)
        told += self._about_terrain(track, found, ground)
        return FlightCheck(
            track.name,
            _outcome(found, is_covered=is_covered),
            infringements=found,
            inactive=inactive,
            unjudged=tuple(unjudged),
            closest=closest,
            findings=tuple(told),
            ground=ground,
            bands=tuple(bands),
        )

    def _coverage(self, path: FlightPath) -> tuple[bool, list[Finding]]:
        """Whether the airspace covers the whole flight, and what there is to tell of that."""
        if not self.restricting:
            return False, [NOTHING_SELECTED()]
        lat, lon = path.ground_track()
        if (gaps := self._covered.gaps_under(lat, lon)) is not None:
            return False, [finding_for(gaps)]
        beside = self._covered.countries_beside(lat, lon, _BORDER_ZONE)
        return True, [note_for(beside)] if beside else []

    def _closest(
        self,
        path: FlightPath,
        altitudes: Altitudes,
        distances: Array,
        inactive: Sequence[Infringement],
    ) -> Approach | None:
        """Search the airspaces in the order of their lower bounds, until none can be nearer."""
        places, passed_over = path.samples(0, len(path) - 1), {id(e.airspace) for e in inactive}
        closest, least = None, REACH
        for index in distances.argsort().tolist():
            if distances[index] >= least:
                break
            airspace = self._airspaces[index]
            if not self._restricts[index] or id(airspace) in passed_over:
                continue
            limits = VerticalLimits(airspace, altitudes)
            if hypot(max(distances[index], 0), limits.clearance) >= least:
                continue
            encounter = self.index.encounter(index, path, altitudes)
            found = encounter.approach(limits, places)
            if self._terrain and limits.needs_terrain and _gap(found) < least:
                limits = VerticalLimits(airspace, altitudes, [(0, len(path) - 1)])
                found = encounter.approach(limits, places)
            if _gap(found) < least:
                closest, least = found, _gap(found)
        return closest

    def _about_terrain(
        self, track: Track, entries: Sequence[Infringement], ground: Array | None
    ) -> Iterator[Finding]:
        """Missing tiles are named where they leave an entry in doubt, or a barogram incomplete."""
        needed = np.zeros(len(track), bool) if ground is None else np.isnan(ground)
        for entry in entries:
            if not entry.certain and any(s.is_above_ground for s in sides_of(entry.airspace)):
                needed[entry.first : entry.last + 1] = True
        needed &= ~np.isnan(track.lat + track.lon)
        gaps = self._terrain.gaps(track.lat[needed], track.lon[needed]) if needed.any() else []
        yield from self._terrain.findings(gaps)


def _gap(approach: Approach) -> float:
    return hypot(approach.sideways, approach.height or 0)


def _outcome(entries: Sequence[Infringement], *, is_covered: bool) -> FlightOutcome:
    if any(entry.certain for entry in entries):
        return FlightOutcome.INFRINGED
    if entries:
        return FlightOutcome.POSSIBLE
    return FlightOutcome.CLEAR if is_covered else FlightOutcome.UNCHECKED
