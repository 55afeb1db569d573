"""Reads the airspace once, and the flights one by one, so that a bad file stops nothing."""

import os
from collections.abc import Iterator, Mapping
from pathlib import Path
from typing import NamedTuple

from varioport._internal.infringements import findings
from varioport._internal.io.file_objects import Content
from varioport._internal.pipeline.api import read
from varioport._internal.pipeline.folders import files_in
from varioport._internal.pipeline.sources import OneSource, Sources, as_given, listed
from varioport._internal.plugins.registry import registry
from varioport._internal.reporting.report import Report
from varioport.errors import FormatError, UsageError, VarioportError
from varioport.findings import Finding, Message
from varioport.model import Airspace, Dataset, Kind, Track

# All other filters choose airspace, so that a filter by name drops no flight.
_FLIGHT_FILTERS = ("airborne", "since", "until", "every", "anonymous")
_REGION_FILTERS = ("near", "radius", "bbox", "below")


class FlightInput(NamedTuple):
    """A flight to check, or else the `obstacle` that keeps it from being checked."""

    file: str | None
    name: str
    track: Track | None = None
    obstacle: Finding | None = None


def read_airspace(
    sources: Sources, filters: Mapping[str, object], report: Report
) -> tuple[Dataset, list[Airspace]]:
    """Merge the sources, and apply the filters that are not for flights.

    Also returns the airspace that was left out only for its place or its height.
    """
    whole = Dataset()
    for source in listed(sources):
        if isinstance(source, Dataset):
            whole += source
        elif (dataset := read(source, report=report)).airspaces:
            whole += dataset
        else:
            raise FormatError(findings.NO_AIRSPACE(file=Path(_name_of(source))))
    chosen = {key: value for key, value in filters.items() if key not in _FLIGHT_FILTERS}
    selected = read(whole, filters=chosen, report=report) if chosen else whole
    others = {key: value for key, value in chosen.items() if key not in _REGION_FILTERS}
    if others == chosen:
        return selected, []
    kept = {id(each.boundary) for each in selected.airspaces}
    anywhere = read(whole, filters=others, report=Report()).airspaces
    return selected, [each for each in anywhere if id(each.boundary) not in kept]


def _is_flight_log(file: str) -> bool:
    """A folder may hold the task too, but a recorder's file without fixes is a pilot's flight."""
    formats = registry().formats_by_extension(file)
    return any(Kind.TRACKS in each.single or tuple(each.reads) == ("tracks",) for each in formats)


class FlightReader:
    """Yields each flight in turn. `expected` counts a file that is not read yet as one flight."""

    def __init__(
        self,
        sources: Sources,
        format: str | None,
        options: Mapping[str, object] | None,
        filters: Mapping[str, object],
        report: Report,
    ) -> None:
        self._format, self._options, self._report = format, options, report
        self._filters = {key: value for key, value in filters.items() if key in _FLIGHT_FILTERS}
        self._sources: list[str | Content | Track] = []
        self._found_in_folders: set[str] = set()
        for source in _in_order(sources):
            if isinstance(source, Dataset):
                self._sources += source.tracks
            elif isinstance(source, Content):
                self._sources.append(source)
            else:
                files = files_in(source, format=format, report=report)
                self._sources += files
                self._found_in_folders |= set(files) - {os.fspath(source)}
        self.expected = len(self._sources)

    def __iter__(self) -> Iterator[FlightInput]:
        for done, source in enumerate(self._sources, 1):
            if isinstance(source, Track):
                yield self._filtered(None, source)
            else:
                yield from self._read(source)
            self._report.show_progress(Message("Checking"), done, len(self._sources))

    def _read(self, source: str | Content) -> list[FlightInput]:
        file = _name_of(source)
        try:
            tracks = read(
                source,
                format=self._format,
                options=self._options,
                only="tracks",
                report=self._report,
            ).tracks
        except UsageError:
            raise
        except VarioportError as error:
            return [FlightInput(file, Path(file).stem, obstacle=findings.UNREADABLE(cause=error))]
        if not tracks and (file not in self._found_in_folders or _is_flight_log(file)):
            return [FlightInput(file, Path(file).stem, obstacle=findings.NO_FIXES())]
        if not tracks:
            self._report.add(findings.PASSED_OVER(file=Path(file)))
        self.expected += max(len(tracks) - 1, 0)
        return [self._filtered(file, track) for track in tracks]

    def _filtered(self, file: str | None, track: Track) -> FlightInput:
        if not len(track.located()):
            return FlightInput(file, track.name, obstacle=findings.NO_FIXES())
        if not self._filters:
            return FlightInput(file, track.name, track)
        left = read(Dataset(tracks=(track,)), filters=self._filters, report=self._report).tracks
        if not left or not len(left[0].located()):
            return FlightInput(file, track.name, obstacle=findings.FILTERED_AWAY())
        return FlightInput(file, left[0].name, left[0])


def _in_order(sources: Sources) -> list[OneSource]:
    """`listed` would put all loose tracks last, but results keep the order of the flights."""
    return [source for each in as_given(sources) for source in listed(each)]


def _name_of(source: str | os.PathLike[str] | Content) -> str:
    return source.name if isinstance(source, Content) else os.fspath(source)
