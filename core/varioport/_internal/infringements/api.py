"""`infringements`, whose arguments mirror the flags of `varioport infringements`."""

import os
from collections.abc import Collection, Mapping
from dataclasses import replace
from pathlib import Path

from varioport._internal.files.default_terrain import TerrainSource, with_terrain
from varioport._internal.infringements import findings
from varioport._internal.infringements.blind_spots import BlindSpots
from varioport._internal.infringements.checker import Checker
from varioport._internal.infringements.inputs import (
    FlightInput,
    FlightReader,
    read_airspace,
)
from varioport._internal.infringements.parallel import check_each, processes_for
from varioport._internal.infringements.pictures import Pictures
from varioport._internal.infringements.results import FlightCheck, FlightOutcome
from varioport._internal.pipeline.sources import Sources
from varioport._internal.reporting.report import Report, running
from varioport.errors import UsageError, VarioportError
from varioport.findings import Finding, Message, count_of
from varioport.model import Airspace, Dataset
from varioport.terrain import Terrain

# These are about the whole job, and so are reported once and without a flight's file.
_SHARED_CODES = ("terrain-", findings.NOTHING_SELECTED.code)


def infringements(
    flights: Sources,
    airspace: Sources,
    *,
    qnh: float | None = None,
    terrain: TerrainSource = None,
    filters: Mapping[str, object] | None = None,
    source_format: str | None = None,
    source_options: Mapping[str, object] | None = None,
    barogram: bool = False,
    picture: str | os.PathLike[str] | None = None,
    force: bool = False,
    processes: int = 1,
    report: Report | None = None,
) -> list[FlightCheck]:
    """Check flights against airspace, and return a result for each flight, in their order.

    Both arguments take what `read` does: files, folders, instruments, Datasets and items, alone or
    in a list. A flight that cannot be read stops nothing: its outcome is `unchecked`.

    With `qnh` in hPa, limits above sea level are judged by pressure and not by GNSS. The filters
    for tracks apply to the flights, and all others to the airspace. `source_format` and
    `source_options` apply to the flights. `barogram` adds the ground and the airspace's bands to
    each result. `picture` names a file to draw each flight in, and `force` lets it be replaced.
    """
    if qnh is not None and not 850 <= qnh <= 1100:
        raise UsageError(findings.BAD_QNH(qnh=qnh))
    pictures = Pictures(picture, qnh, force=force) if picture else None
    filters = {key: value for key, value in (filters or {}).items() if value is not None}
    with running(report) as (report, _):
        with report.collect() as on_reading:
            dataset, unselected = read_airspace(airspace, filters, report)
        dataset = with_terrain(dataset, terrain)
        blind_spots = BlindSpots(unselected, _of_these_files(report, dataset))
        tiles = dataset.terrain or Terrain()
        checker = Checker(dataset, qnh, tiles, blind_spots, barogram=barogram)
        reader = FlightReader(flights, source_format, source_options, filters, report)
        checks: list[FlightCheck] = []
        shared: dict[Finding, None] = {}
        near: dict[int, Airspace] = {}
        for flight, found in check_each(checker, reader, processes_for(tiles, processes)):
            check = replace(found or _unchecked(flight), file=flight.file)
            _report(check, shared, report)
            if (track := flight.track) is not None:
                near |= {id(each): each for each in checker.index.near(track)}
                if pictures:
                    report.add(pictures.save(track, dataset, one_of_many=reader.expected > 1))
            checks.append(_anonymous(check, found) if filters.get("anonymous") else check)
        report.extend(_merged(shared, tiles))
        # What the reader found in an airspace far from every flight would only hide what matters.
        report.deselect(Dataset(airspaces=dataset.airspaces), Dataset.of(near.values()), on_reading)
        if not checks and reader.expected:
            raise VarioportError(findings.NO_FLIGHT())
        if checker.restricting:
            report.add(_basis(dataset, checker.restricting))
        return checks


def _of_these_files(report: Report, dataset: Dataset) -> list[Finding]:
    """The findings of the airspace files, also if the caller has read them with this report."""
    names = {origin.name for origin in dataset.origins}
    return [finding for finding in report.entries if finding.source in names]


def _report(check: FlightCheck, shared: dict[Finding, None], report: Report) -> None:
    """Report a flight's own findings under its name, and set the others aside in `shared`."""
    for finding in check.findings:
        if finding.code.startswith(_SHARED_CODES):
            shared[finding] = None
        elif finding.type is findings.UNREADABLE:  # its cause names the file
            report.add(finding)
        else:
            report.add(finding.at(check.file or check.flight))


def _merged(shared: Collection[Finding], terrain: Terrain) -> list[Finding]:
    """Name the missing tiles of all flights together, so that one download gets them."""
    tiles = [each.data["tile"] for each in shared if "tile" in each.data]
    others = [each for each in shared if "tile" not in each.data]
    return list(dict.fromkeys([*others, *terrain.findings(tiles)]))


def _unchecked(flight: FlightInput) -> FlightCheck:
    assert flight.obstacle
    return FlightCheck(flight.name, FlightOutcome.UNCHECKED, findings=(flight.obstacle,))


def _anonymous(check: FlightCheck, found: FlightCheck | None) -> FlightCheck:
    """A file's name often has the pilot's. The filter has renamed only the flights that it saw."""
    return replace(check, file=None) if found else FlightCheck("flight", check.outcome)


def _basis(dataset: Dataset, restricting: int) -> Finding:
    """Name what the results rest on."""
    files = [
        Message("{file} of {date}", file=Path(each.name), date=each.date)
        if each.date
        else Path(each.name)
        for each in dataset.origins
    ]
    return findings.BASIS(airspaces=count_of(restricting, "airspaces"), files=files)
