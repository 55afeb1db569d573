"""Downloads or updates a country's airspace or waypoint file."""

import datetime
import gzip
import hashlib
import io
import os
import zlib
from collections import Counter
from dataclasses import dataclass, replace
from itertools import starmap
from pathlib import Path

from varioport._files import age, disk, downloaded, formats
from varioport._pipeline.differences import ADDED, CHANGED, REMOVED, difference, pairs
from varioport._report import Report, running
from varioport.borders import country_codes, other_file_hint
from varioport.downloads import _http
from varioport.downloads._catalogue import (
    CatalogueEntry,
    catalogue_entries,
    catalogue_url,
    choose,
    file_name,
    national,
    offers,
)
from varioport.downloads._checks import UNREADABLE, checked
from varioport.errors import FormatError, VarioportError
from varioport.findings import (
    CommandRef,
    FindingType,
    Hint,
    Impact,
    JobResult,
    Message,
    count_of,
    kind_name,
)
from varioport.model import Dataset, Download, Kind
from varioport.toolkit.files import unused_path

_MOST_MEGABYTES = 64
_PREVIOUS = ".previous"  # hidden, so that the folder as a source does not bring old airspace back
_WRONG_CHECKSUM = FindingType(
    "download-checksum-wrong",
    Impact.FAILURE,
    "the download of {name} does not match the catalogue's sha256 checksum, so it was not saved",
)
_SAVED = FindingType("download-saved", Impact.DONE, "Saved {items} from {source} as {path}")
_UP_TO_DATE = FindingType(
    "download-unchanged", Impact.DONE, "{path} is the same as the file on {source}"
)
_UPDATED = FindingType(
    "download-updated",
    Impact.DONE,
    "{added} added, {removed} removed and {changed} changed. The old file is kept as {path}",
)
_AGE = FindingType("download-age", Impact.NOTICE, "{age}")
_OLD = FindingType(
    "download-old",
    Impact.CAUTION,
    "the airspace is over a year old: {age}",
)
_SPECIAL = FindingType(
    "download-not-national",
    Impact.NOTICE,
    "this is a special file. The catalogue's national one is {name}",
)
_NOT_OFFICIAL = FindingType(
    "download-not-official",
    Impact.NOTICE,
    "this file is not official. Check the official charts and NOTAMs before you fly",
)
_FAULTS = FindingType(
    "download-has-faults",
    Impact.CAUTION,
    ("{count} record of the file cannot be read", "{count} records of the file cannot be read"),
)
_SHRUNK = FindingType(
    "download-much-smaller",
    Impact.CAUTION,
    "the new file has only {new}, and the old one had {old}",
    hints=[Hint("Check that the new file still covers where you fly.")],
)


@dataclass(frozen=True)
class FileDownload(JobResult):
    """A file that was downloaded. `previous` is where the old one is kept, if it was replaced."""

    path: Path
    entry: CatalogueEntry
    previous: Path | None = None


def get_airspace(
    country: str,
    folder: str | os.PathLike[str] = ".",
    *,
    name: str | None = None,
    catalogue: str | None = None,
    report: Report | None = None,
) -> FileDownload:
    """Download a country's airspace file into a folder, or update the one that is there.

    `country` is an ISO 3166 code or a name. If the catalogue has several files, `name` picks one,
    or else `report.choose` asks. An update keeps the old file, and reports what changed.
    """
    return _get(Kind.AIRSPACES, country, Path(folder), name, catalogue, report)


def get_waypoints(
    country: str,
    folder: str | os.PathLike[str] = ".",
    *,
    name: str | None = None,
    catalogue: str | None = None,
    report: Report | None = None,
) -> FileDownload:
    """Download or update a country's waypoint file, in the same way as `get_airspace`."""
    return _get(Kind.WAYPOINTS, country, Path(folder), name, catalogue, report)


def _get(
    kind: Kind,
    country: str,
    folder: Path,
    name: str | None,
    catalogue: str | None,
    report: Report | None,
) -> FileDownload:
    with running(report) as job:
        report = job.report
        [code] = country_codes([country])
        entries = [e for e in catalogue_entries(catalogue) if (e.kind, e.country) == (kind, code)]
        entry = choose(entries, kind, code, name, folder, report)
        try:
            data, is_whole = _download(entry, report)
            dataset, faults = checked(entry, data, is_whole=is_whole)
        except VarioportError as error:
            raise error.with_hints(*offers([e for e in entries if e != entry])) from None
        path, previous = _save(entry, data, dataset, folder, report)
        others = tuple(each.name for each in entries if each != entry)
        download = Download(catalogue_url(catalogue), code, entry.name, others)
        is_old = _report_age(entry, dataset, download, report)
        if kind is Kind.AIRSPACES:
            downloaded.remember(data, replace(download, was_old=is_old))
        best = [] if national([entry]) else national(entries)
        if best and not any((folder / file_name(each)).exists() for each in best):
            report.add(_SPECIAL(name=best[0].name, hints=offers(best[:1])))
        report.add(_NOT_OFFICIAL())
        if faults:
            hint = Hint("To see them, use {command}.", command=CommandRef("check", (path,)))
            report.add(_FAULTS(count=faults, hints=[hint]))
        return FileDownload(path, entry, previous, verdict=job.verdict())


def _download(entry: CatalogueEntry, report: Report) -> tuple[bytes, bool]:
    """The content, and whether it is proved to be all of the server's file."""
    label = Message("Downloading {name}", name=file_name(entry))
    data, is_whole = _http.fetch(
        entry.url, _MOST_MEGABYTES, lambda share: report.show_progress(label, share, 1)
    )
    report.show_progress(label, 1, 1)
    is_packed = data.startswith(b"\x1f\x8b")
    content = _unpacked(entry, data) if is_packed else data
    if entry.sha256 not in ("", *(hashlib.sha256(each).hexdigest() for each in (data, content))):
        raise VarioportError(_WRONG_CHECKSUM(name=entry.name))
    return content, is_whole or is_packed or bool(entry.sha256)


def _unpacked(entry: CatalogueEntry, data: bytes) -> bytes:
    """Some servers pack a file with gzip although nobody asked them to."""
    try:
        content = gzip.GzipFile(fileobj=io.BytesIO(data)).read((_MOST_MEGABYTES << 20) + 1)
    except (OSError, EOFError, zlib.error):
        cause = Message("it cannot be unpacked")
        raise FormatError(
            UNREADABLE(name=entry.name, kind=kind_name(entry.kind), cause=cause)
        ) from None
    if len(content) > _MOST_MEGABYTES << 20:
        raise VarioportError(_http.TOO_LARGE(url=entry.name, megabytes=_MOST_MEGABYTES))
    return content


def _save(
    entry: CatalogueEntry, data: bytes, dataset: Dataset, folder: Path, report: Report
) -> tuple[Path, Path | None]:
    kind, path = Kind(entry.kind), folder / file_name(entry)
    old = disk.load(str(path)) if path.is_file() else None
    if old == data:
        report.add(_UP_TO_DATE(path=path, source=entry.source))
        return path, None
    disk.make_folder(folder)
    previous = None if old is None else _keep(path, old)
    disk.save(path, data, force=True)
    items = dataset.items(kind)
    report.add(_SAVED(items=count_of(len(items), kind), source=entry.source, path=path))
    if old is not None:
        try:
            before = formats.parse(path.name, old, Report())[1].items(kind)
        except FormatError:
            before = ()
        found = list(starmap(difference, pairs(before, items)))
        counts = Counter(each.type for each in found)
        report.extend(found)
        added, removed, changed = (counts[each] for each in (ADDED, REMOVED, CHANGED))
        report.add(_UPDATED(added=added, removed=removed, changed=changed, path=previous))
        if len(items) < len(before) / 2:
            report.add(_SHRUNK(new=count_of(len(items), kind), old=count_of(len(before), kind)))
    return path, previous


def _keep(path: Path, content: bytes) -> Path:
    """Copy a file aside, under the date on which it was saved."""
    folder, day = path.parent / _PREVIOUS, datetime.date.fromtimestamp(path.stat().st_mtime)
    disk.make_folder(folder)
    copy = unused_path(folder, f"{path.stem}-{day}", path.suffix)
    disk.save(copy, content)
    return copy


def _report_age(
    entry: CatalogueEntry, dataset: Dataset, download: Download, report: Report
) -> bool:
    """Returns whether it is too old. The catalogue's date says nothing of that."""
    if not (date := next((origin.date for origin in dataset.origins), None)):
        report.add(_AGE(age=Message("the file does not say how old it is")))
        return False
    days = (datetime.date.today() - date).days
    ago = Message(("{count} day old", "{count} days old"), count=max(days, 0))
    text = Message("the file is dated {date}, so it is {age}", date=date, age=ago)
    is_old = days > age.OLD_AFTER_DAYS and entry.kind == Kind.AIRSPACES
    report.add(_OLD(age=text, hints=[other_file_hint(download)]) if is_old else _AGE(age=text))
    return is_old
