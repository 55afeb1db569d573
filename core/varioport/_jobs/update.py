"""Loads an instrument's airspace again from today's files."""

import os
import tempfile
from collections.abc import Iterator
from contextlib import ExitStack
from dataclasses import dataclass, replace
from datetime import date, datetime
from pathlib import Path, PurePath

from varioport._arguments import Delivery, required_address
from varioport._pipeline.editions import Edition
from varioport._pipeline.sinks import Result
from varioport._pipeline.sources import ReadOptions, merge
from varioport._pipeline.uploads import plan_update
from varioport._report import Report, running
from varioport._sessions import airspace_record
from varioport._sessions.airspace_record import LoadedFile, Record
from varioport._sessions.instrument import connected
from varioport.errors import VarioportError
from varioport.findings import CommandRef, FindingType, Hint, Impact, Message
from varioport.instrument import Plan
from varioport.model import Focus

_SEND_IT = Hint("Send the new file with {command}.", command=CommandRef("convert"))
_UNKNOWN = FindingType(
    "update-without-record",
    Impact.FAILURE,
    "Varioport has no record of airspace files that it loaded onto this instrument",
    hints=[Hint("Load the airspace once with {command}.", command=CommandRef("convert"))],
)
_NOT_RENEWED = FindingType(
    "update-file-missing",
    Impact.CAUTION,
    "{file} cannot be read, so its airspace stays as it was",
    "{cause}",
    hints=[_SEND_IT],
)
_NOT_DOWNLOADED = FindingType(
    "update-not-downloaded", Impact.CAUTION, "{file} was not renewed", "{cause}"
)
_NOT_IN_CATALOGUE = FindingType(
    "update-not-from-catalogue", Impact.NOTICE, "{file} did not come from the catalogue"
)
_TOLD_BY_THE_UPLOAD = ("update-", "download-updated", "download-old", "download-has-faults")


@dataclass(frozen=True)
class LoadedAirspace:
    """What Varioport last loaded onto one instrument.

    `files` has the path of each source, with the date that it states. Unless it `is_finished`, the
    upload was cut off.
    """

    address: str
    model: str
    serial: str
    time: datetime
    files: tuple[tuple[str, date | None], ...]
    site: Focus | None
    is_finished: bool = True


def loaded_airspace() -> list[LoadedAirspace]:
    """The instruments that `update` knows, with the latest upload first. No port is opened."""
    seen: set[tuple[str, str]] = set()
    found = []
    for each in airspace_record.records():
        if each.files and (each.unit or (each.address, each.file) not in seen):
            files = tuple((file.path or file.name, file.date) for file in each.files)
            site, time = each.site.focus if each.site else None, each.time.astimezone()
            found.append(
                LoadedAirspace(
                    each.address, each.model, each.serial, time, files, site, each.is_finished
                )
            )
        seen.add((each.address, each.file))
    return found


def update(
    device: str,
    *,
    download: bool = False,
    dry_run: bool = False,
    yes: bool = False,
    report: Report | None = None,
) -> Result:
    """Load an instrument's airspace again, from today's files and with the same selection.

    With `download`, the files that came from the catalogue are renewed first.
    """
    address = required_address(device)
    with running(report) as job, ExitStack() as stack:
        report = job.report
        scratch = Path(stack.enter_context(tempfile.TemporaryDirectory())) if dry_run else None
        plans = []
        with connected(address, report) as session:
            records, held = airspace_record.find(session)
            if not (records := [each for each in records if each.files]):
                raise VarioportError(_UNKNOWN()).at(session.address.fact)
            for record in records:
                today = dict(_todays_editions(record, download, scratch, report))
                record = replace(record, files=tuple(_still_wanted(record, today)))
                upload = plan_update(
                    session, Delivery(dry_run=dry_run, yes=yes), record, held, today
                )
                upload.carry_out()
                plans.append(upload.plan)
        plan = Plan.joined(plans)
        return Result(str(session.address), plan.result.counts, plan, verdict=job.verdict())


def _is_forgotten(file: LoadedFile) -> bool:
    """Such as a file of temporary zones that are over, which the pilot has deleted."""
    return not file.written and not (file.path and os.path.exists(file.path))


def _still_wanted(record: Record, today: dict[str, Edition]) -> Iterator[LoadedFile]:
    return (each for each in record.files if each.digest in today or not _is_forgotten(each))


def _todays_editions(
    record: Record, download: bool, scratch: Path | None, report: Report
) -> Iterator[tuple[str, Edition]]:
    """A dry run downloads into `scratch`."""
    for file in record.files:
        name = PurePath(file.name).name
        path = _downloaded(file, scratch, report) if download else file.path
        if not (download and file.download) and _is_forgotten(file):
            continue
        try:
            if path is None:
                raise VarioportError(Message("it was not opened from a folder"))
            options = ReadOptions(file.format, file.options)
            origins = merge([path], options, reading := Report()).origins
            if not origins:
                raise VarioportError(Message("it holds no airspace"))
        except VarioportError as error:
            report.add(_NOT_RENEWED(file=name, cause=error.finding.title))
        else:
            yield file.digest, Edition(origins[0], reading.entries)


def _downloaded(file: LoadedFile, scratch: Path | None, report: Report) -> str | None:
    """The path of today's file."""
    from varioport.downloads import get_airspace

    name = PurePath(file.name).name
    if not (entry := file.download):
        report.add(_NOT_IN_CATALOGUE(file=name))
        return file.path
    inner, folder = report.branch(), scratch or Path(file.path or name).parent
    try:
        saved = get_airspace(
            entry.country, folder, name=entry.name, catalogue=entry.catalogue, report=inner
        )
    except VarioportError as error:
        report.add(_NOT_DOWNLOADED(file=name, cause=error))
        return file.path
    if not scratch:
        found = (*saved.verdict.done, *saved.findings)
        report.extend(each for each in found if not each.code.startswith(_TOLD_BY_THE_UPLOAD))
    return str(saved.path)
