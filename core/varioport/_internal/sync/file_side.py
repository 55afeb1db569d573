"""A waypoint file as one side of a sync."""

import codecs
import io
import os
from collections import Counter
from collections.abc import Iterator, Sequence
from contextlib import contextmanager, suppress
from functools import partial
from pathlib import Path

from varioport._internal.files import disk, reading, writing
from varioport._internal.files.default_terrain import find_terrain, with_terrain
from varioport._internal.instruments import backup
from varioport._internal.pipeline.adaptation import report_lost_details
from varioport._internal.plugins.options import Given, resolve
from varioport._internal.reporting.report import Report
from varioport._internal.sync import findings
from varioport._internal.sync.matching import same_course, same_places
from varioport._internal.sync.sides import (
    PendingWrite,
    Side,
    edited,
    require_waypoints,
    unreadable_records,
)
from varioport.errors import FormatError, VarioportError
from varioport.findings import Message
from varioport.model import Dataset, Kind, Route
from varioport.plugin import Edit, Format, Source, Target

_LONGEST_WAIT = 600  # seconds; the other sync may be in a long transfer, or wait for an answer


@contextmanager
def locked(name: str, report: Report) -> Iterator[None]:
    """Keep other syncs away from the file. The lock lies beside it, so it holds for all users."""
    import filelock

    path = Path(os.path.realpath(name))
    lock = filelock.FileLock(path.with_name(f".{path.name}.lock"), mode=0o666)
    if not os.access(path.parent, os.W_OK):  # then the file cannot be written either
        yield
        return
    for second in range(_LONGEST_WAIT):
        with suppress(filelock.Timeout):
            lock.acquire(timeout=1)
            break
        report.show_progress(
            Message("Waiting for another sync of this file"), second, _LONGEST_WAIT
        )
    else:
        raise VarioportError(findings.FILE_IN_USE(path=Path(name)))
    try:
        yield
    finally:
        with suppress(OSError):  # Windows refuses, and there the library removes it
            os.unlink(lock.lock_file)
        lock.release()


def _is_blank(data: bytes) -> bool:
    """As a table without rows is written."""
    return not data.removeprefix(codecs.BOM_UTF8).strip()


class FileSide(Side):
    """It is backed up and then edited. One that is missing or blank is made."""

    holder: Format

    def __init__(self, name: str, options: Given, report: Report) -> None:
        super().__init__()
        self._name, self._options, self._report = name, options, report
        self.label = Path(name)
        self._data = self._load()
        self.exists = not _is_blank(self._data)
        if self.exists:
            with report.collect() as found:
                self.holder, self.dataset = reading.parse(name, self._data, report, None, options)
            self.unreadable = unreadable_records(found)
        else:
            self.holder, self.dataset = writing.sink_format(name, None, report), Dataset()
        require_waypoints(self.holder)
        self.names = self.holder.names
        self.has_code_page = self.holder.encoding != "utf-8" or "encoding" in options
        self.holds_routes = Kind.ROUTES in self.holder.reads and Kind.ROUTES in self.holder.writes

    def identity(self) -> str:
        return f"file {os.path.normcase(os.path.realpath(self._name))}"

    def read(self) -> Dataset:
        return self._parsed(self._data, self._options)

    def round_trip(self, items: Dataset) -> Dataset:
        if items.routes or not (self.exists and self.holder.edit):
            return self._parsed(self._rendered(items, Report()), {"encoding": self.holder.encoding})
        # What it holds can depend on its columns. UTF-8 spares the guess of a code page.
        options = {**self._options, "encoding": "utf-8-sig"}
        data = self._source(self._data, self._options, Report()).text.encode("utf-8-sig")
        edits = [Edit(None, each) for each in items.waypoints]
        data = self.holder.edit(self._source(data, options, Report()), self.dataset, edits)
        return Dataset(self._parsed(data, options).waypoints[len(self.dataset.waypoints) :])

    def prepare(self, edits: Sequence[Edit]) -> PendingWrite:
        if not edits:
            return PendingWrite()
        if self.unreadable:
            raise FormatError(findings.FILE_DAMAGED(path=self.label))
        report, final = self._report, edited(self.dataset, edits)
        with report.about(self._name):
            report_lost_details(Dataset.of(new for old, new in edits if new), self.holder, report)
        if (data := self._edited(edits, final)) is None:
            if self.dataset and self._rendered(self.dataset, Report()) != self._data:
                report.add(findings.FILE_REWRITTEN(path=self.label))
            data = self._rendered(with_terrain(final), report)
        return PendingWrite(partial(self._write, data))

    def refuse_if_changed(self) -> None:
        if self._load() != self._data:
            raise VarioportError(findings.FILE_CHANGED(path=self.label))

    def _load(self) -> bytes:
        return disk.load(self._name) if os.path.exists(self._name) else b""

    def _source(self, data: bytes, given: Given, report: Report) -> Source:
        options = resolve([reading.ENCODING, *self.holder.read_options], given)
        return Source(self._name, data, options, report, find_terrain=find_terrain)

    def _parsed(self, data: bytes, options: Given, report: Report | None = None) -> Dataset:
        if _is_blank(data):
            return Dataset()
        return reading.parse(self._name, data, report or Report(), self.holder.name, options)[1]

    def _edited(self, edits: Sequence[Edit], final: Dataset) -> bytes | None:
        """The file with the edits, unless they cannot be made without harm to the other items."""
        if not (self.exists and self.holder.edit):
            return None
        told, check = Report(), Report()
        with told.about(self._name):
            data = self.holder.edit(
                self._source(self._data, self._options, told), self.dataset, edits
            )
        found = self._parsed(data, self._options, check)
        places = Counter(
            each.position for each in set(self.dataset.waypoints) & set(final.waypoints)
        )
        if (
            unreadable_records(check.entries)
            or places - Counter(each.position for each in found.waypoints)
            or len(found.routes) != len(final.routes)
            or not all(map(_has_same_course, found.routes, final.routes))
        ):
            return None
        self._report.extend(told.entries)
        return data

    def _rendered(self, dataset: Dataset, report: Report) -> bytes:
        format, stream = self.holder, io.BytesIO()
        assert format.write
        target = Target(self._name, stream, resolve(format.write_options, {}), report)
        try:
            with report.about(self._name):
                format.write(dataset.only([Kind(kind) for kind in format.writes]), target)
        except FormatError as error:
            error.at(self._name)
            raise
        return stream.getvalue()

    def _write(self, data: bytes) -> None:
        path = Path(self._name)
        self.refuse_if_changed()
        if self.exists:
            copy = backup.keep(self._data, path.stem, path.suffix)
            self._report.tell(Message("Backup saved to {path}", path=copy))
        with disk.saving(self._name, force=True, durable=True) as stream:
            stream.write(data)
            self.refuse_if_changed()
        self._data = data
        self._report.add(findings.FILE_SAVED(path=path))


def _has_same_course(a: Route, b: Route) -> bool:
    return same_places(a, b) or same_course(a, b)
