"""Downloads or updates a country's airspace or waypoint file."""

import datetime
import gzip
import hashlib
import io
import os
import zlib
from collections import Counter, defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from pathlib import Path

from varioport._files import disk, formats
from varioport._report import Report, running
from varioport.borders import country_codes
from varioport.downloads import _http
from varioport.downloads._catalogue import (
    CatalogueEntry,
    catalogue_entries,
    choose,
    file_name,
    offers,
)
from varioport.errors import FormatError, VarioportError
from varioport.findings import (
    CommandRef,
    Finding,
    FindingType,
    Hint,
    Impact,
    JobResult,
    Level,
    Message,
    count_of,
    kind_name,
)
from varioport.model import Airspace, Dataset, Item, Kind, Waypoint
from varioport.toolkit.files import unused_path

ADDED = FindingType("update-added", Impact.NOTICE, "added by the update", columns={"name": "Name"})
REMOVED = FindingType(
    "update-removed", Impact.NOTICE, "removed by the update", columns={"name": "Name"}
)
CHANGED = FindingType(
    "update-changed",
    Impact.NOTICE,
    "changed by the update",
    columns={"name": "Name", "change": "Change"},
)

_MOST_MEGABYTES = 64
_OLD_AFTER_DAYS = 365
_PREVIOUS = ".previous"  # hidden, so that the folder as a source does not bring old airspace back
_WRONG_CHECKSUM = FindingType(
    "download-checksum-wrong",
    Impact.FAILURE,
    "the download of {name} does not match the catalogue's sha256 checksum, so it was not saved",
)
_UNREADABLE = FindingType(
    "download-unreadable",
    Impact.FAILURE,
    "the download of {name} does not read as {kind}, so it was not saved",
    "{cause}",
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
    hints=[Hint("Look for a newer file, for example at your national association.")],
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


def changes(old: Sequence[Item], new: Sequence[Item]) -> Iterator[Finding]:
    """A finding for each item that differs. Items are paired by name, and then by place."""
    before: dict[str, list[Item]] = defaultdict(list)
    for item in (Counter(old) - Counter(new)).elements():
        before[item.name].append(item)
    unpaired = []
    for item in (Counter(new) - Counter(old)).elements():
        same_place = [each for each in before[item.name] if _place(each) == _place(item)]
        if same_place:
            before[item.name].remove(same_place[0])
            yield CHANGED(name=item.name, change=_differences(same_place[0], item))
        else:
            unpaired.append(item)
    for item in unpaired:
        if before[item.name]:
            yield CHANGED(name=item.name, change=_differences(before[item.name].pop(0), item))
        else:
            yield ADDED(name=item.name)
    yield from (REMOVED(name=item.name) for items in before.values() for item in items)


def _place(item: Item) -> object:
    return item.boundary if isinstance(item, Airspace) else getattr(item, "position", None)


def _differences(old: Item, new: Item) -> list[Message]:
    found = []
    if _place(old) != _place(new):
        found.append(Message("position") if isinstance(new, Waypoint) else Message("border"))
    if isinstance(old, Airspace) and isinstance(new, Airspace):
        if old.floor != new.floor:
            found.append(Message("floor from {old} to {new}", old=old.floor, new=new.floor))
        if old.ceiling != new.ceiling:
            found.append(Message("ceiling from {old} to {new}", old=old.ceiling, new=new.ceiling))
        if (old.class_, old.type) != (new.class_, new.type):
            found.append(Message("class or type"))
        if old.activations != new.activations:
            found.append(Message("times of activation"))
    return found or [Message("other details")]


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
            data = _download(entry, report)
            dataset, faults = _read(entry, data, kind)
        except VarioportError as error:
            raise error.with_hints(*offers([e for e in entries if e != entry])) from None
        path, previous = _save(entry, data, dataset, folder, report)
        _report_age(entry, dataset, report)
        report.add(_NOT_OFFICIAL())
        if faults:
            hint = Hint("To see them, use {command}.", command=CommandRef("check", (path,)))
            report.add(_FAULTS(count=faults, hints=[hint]))
        return FileDownload(path, entry, previous, verdict=job.verdict())


def _download(entry: CatalogueEntry, report: Report) -> bytes:
    label = Message("Downloading {name}", name=file_name(entry))
    data = _http.fetch(
        entry.url, _MOST_MEGABYTES, lambda share: report.show_progress(label, share, 1)
    )
    report.show_progress(label, 1, 1)
    content = _unpacked(entry, data) if data.startswith(b"\x1f\x8b") else data
    if entry.sha256 not in ("", *(hashlib.sha256(each).hexdigest() for each in (data, content))):
        raise VarioportError(_WRONG_CHECKSUM(name=entry.name))
    return content


def _unpacked(entry: CatalogueEntry, data: bytes) -> bytes:
    """Some servers pack a file with gzip although nobody asked them to."""
    try:
        content = gzip.GzipFile(fileobj=io.BytesIO(data)).read((_MOST_MEGABYTES << 20) + 1)
    except (OSError, EOFError, zlib.error):
        cause = Message("it cannot be unpacked")
        raise FormatError(
            _UNREADABLE(name=entry.name, kind=kind_name(entry.kind), cause=cause)
        ) from None
    if len(content) > _MOST_MEGABYTES << 20:
        raise VarioportError(_http.TOO_LARGE(url=entry.name, megabytes=_MOST_MEGABYTES))
    return content


def _read(entry: CatalogueEntry, data: bytes, kind: Kind) -> tuple[Dataset, int]:
    """The content, and the number of records that were skipped."""
    trial = Report()
    cause: object = Message("it holds none")
    try:
        _, dataset = formats.parse(file_name(entry), data, trial)
        if dataset.items(kind):
            return dataset, sum(each.level is Level.ERROR for each in trial.entries)
    except FormatError as error:
        cause = error.finding.problem  # without its hints, which are about a file on this computer
    raise FormatError(_UNREADABLE(name=entry.name, kind=kind_name(kind), cause=cause))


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
        found = list(changes(before, items))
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


def _report_age(entry: CatalogueEntry, dataset: Dataset, report: Report) -> None:
    """The file's own date counts before the catalogue's, which nobody need keep up."""
    stated = next((origin.date for origin in dataset.origins), None)
    if not (date := stated or entry.date):
        report.add(_AGE(age=Message("neither the file nor the catalogue says how old it is")))
        return
    days = (datetime.date.today() - date).days
    ago = Message(("{count} day old", "{count} days old"), count=max(days, 0))
    if not stated:
        age = Message("the catalogue dates the file {date}, so it is {age}", date=date, age=ago)
    elif entry.date in (None, stated):
        age = Message("the file is dated {date}, so it is {age}", date=date, age=ago)
    else:
        age = Message(
            "the file is dated {date}, so it is {age} (the catalogue says {listed})",
            date=date,
            age=ago,
            listed=entry.date,
        )
    is_old = days > _OLD_AFTER_DAYS and entry.kind == Kind.AIRSPACES
    report.add((_OLD if is_old else _AGE)(age=age))
