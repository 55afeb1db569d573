"""Reads the airspace once, and the flights one by one, so that a bad file stops nothing."""

import os
from collections.abc import Iterable, Iterator, Mapping
from pathlib import Path
from typing import NamedTuple, TypeVar

from varioport._internal.infringements import findings
from varioport._internal.pipeline.api import read
from varioport._internal.pipeline.folders import files_in
from varioport._internal.reporting.report import Report
from varioport.errors import FormatError, UsageError, VarioportError
from varioport.findings import Finding, Message
from varioport.model import Airspace, Dataset, Track

OneFlight = str | os.PathLike[str] | Dataset | Track
OneAirspace = str | os.PathLike[str] | Dataset | Airspace
_T = TypeVar("_T")

# All other filters choose airspace, so that a filter by name drops no flight.
_FLIGHT_FILTERS = ("airborne", "since", "until", "every", "anonymous")


class Candidate(NamedTuple):
    """A flight to check, or else the `obstacle` that keeps it from being checked."""

    file: str | None
    name: str
    track: Track | None = None
    obstacle: Finding | None = None


def _listed(given: _T | Iterable[_T]) -> list[_T]:
    return list(given) if isinstance(given, Iterable) and not isinstance(given, str) else [given]


def read_airspace(
    sources: OneAirspace | Iterable[OneAirspace], filters: Mapping[str, object], report: Report
) -> Dataset:
    """Merge the sources, and apply the filters that are not for flights."""
    listed: list[OneAirspace] = _listed(sources)
    whole = Dataset(airspaces=tuple(each for each in listed if isinstance(each, Airspace)))
    for source in listed:
        if isinstance(source, Dataset):
            whole += source
        elif not isinstance(source, Airspace):
            if not (dataset := read(source, report=report)).airspaces:
                raise FormatError(findings.NO_AIRSPACE(file=Path(source)))
            whole += dataset
    chosen = {key: value for key, value in filters.items() if key not in _FLIGHT_FILTERS}
    return read(whole, filters=chosen, report=report) if chosen else whole


class FlightReader:
    """Yields a Candidate for each flight. `expected` counts a file that is not read yet as one."""

    def __init__(
        self,
        sources: OneFlight | Iterable[OneFlight],
        format: str | None,
        options: Mapping[str, object] | None,
        filters: Mapping[str, object],
        report: Report,
    ) -> None:
        self._format, self._options, self._report = format, options, report
        self._filters = {key: value for key, value in filters.items() if key in _FLIGHT_FILTERS}
        self._sources: list[str | Track] = []
        self._named: set[str] = set()
        listed: list[OneFlight] = _listed(sources)
        for source in listed:
            if isinstance(source, Dataset | Track):
                self._sources += source.tracks if isinstance(source, Dataset) else [source]
            else:
                self._named.add(os.fspath(source))
                self._sources += files_in(source, format=format, report=report)
        self.expected = len(self._sources)

    def __iter__(self) -> Iterator[Candidate]:
        for done, source in enumerate(self._sources, 1):
            if isinstance(source, Track):
                yield self._filtered(None, source)
            else:
                yield from self._read(source)
            self._report.progress(Message("Checking"), done, len(self._sources))

    def _read(self, file: str) -> list[Candidate]:
        try:
            tracks = read(
                file, format=self._format, options=self._options, only="tracks", report=self._report
            ).tracks
        except UsageError:
            raise
        except VarioportError as error:
            return [Candidate(file, Path(file).stem, obstacle=findings.UNREADABLE(cause=error))]
        if not tracks and file in self._named:
            return [Candidate(file, Path(file).stem, obstacle=findings.NO_FIXES())]
        if not tracks:
            self._report.add(findings.PASSED_OVER(file=Path(file)))
        self.expected += max(len(tracks) - 1, 0)
        return [self._filtered(file, track) for track in tracks]

    def _filtered(self, file: str | None, track: Track) -> Candidate:
        if not len(track.located()):
            return Candidate(file, track.name, obstacle=findings.NO_FIXES())
        if not self._filters:
            return Candidate(file, track.name, track)
        left = read(Dataset(tracks=(track,)), filters=self._filters, report=self._report).tracks
        if not left or not len(left[0].located()):
            return Candidate(file, track.name, obstacle=findings.FILTERED_AWAY())
        return Candidate(file, left[0].name, left[0])
