"""Checks one flight after another against the same airspace."""

from collections.abc import Iterator, Sequence
from math import hypot

import numpy as np

from varioport._internal.infringements import findings
from varioport._internal.infringements.airspace_index import AirspaceIndex
from varioport._internal.infringements.altitudes import Altitudes
from varioport._internal.infringements.barogram import Barogram
from varioport._internal.infringements.blind_spots import BlindSpots
from varioport._internal.infringements.ecef import Array
from varioport._internal.infringements.entries import may_be_active
from varioport._internal.infringements.flight_path import FlightPath
from varioport._internal.infringements.results import (
    Approach,
    FlightCheck,
    FlightOutcome,
    Infringement,
)
from varioport._internal.infringements.vertical_limits import VerticalLimits, sides_of
from varioport.borders._area import CoveredArea
from varioport.borders._findings import finding_for, note_for
from varioport.findings import Finding
from varioport.model import Dataset, Track
from varioport.terrain import Terrain
from varioport.toolkit.classes import Effect, effect_of

_BORDER_ZONE = 10_000.0  # metres from an uncovered country, within which a flight gets a note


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
            told.append(findings.NOTHING_NEAR())
        if is_covered and not found:
            unseen = list(
                self._blind_spots.find(path, altitudes, _gap(closest) if closest else None)
            )
            is_covered, told = not unseen, told + unseen
        told += findings.about_altitudes(altitudes)
        told += findings.about_datum(altitudes, found)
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
            return False, [findings.NOTHING_SELECTED()]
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
        closest, least = None, findings.REACH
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
