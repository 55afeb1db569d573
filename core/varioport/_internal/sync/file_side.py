"""A waypoint file as one side of a sync."""

import codecs
import io
import os
from collections.abc import Sequence
from contextlib import suppress
from functools import partial
from pathlib import Path

from varioport._internal.files import disk, reading, writing
from varioport._internal.instruments import backup
from varioport._internal.pipeline.adaptation import adapt
from varioport._internal.plugins.options import resolve
from varioport._internal.reporting.report import Report
from varioport._internal.sync import findings
from varioport._internal.sync.sides import (
    Edit,
    PendingWrite,
    Side,
    edited,
    require_waypoints,
    unreadable_records,
)
from varioport.errors import FormatError
from varioport.findings import Message
from varioport.model import Dataset, Kind, Route
from varioport.plugin import Format, Target


def _is_blank(data: bytes) -> bool:
    """As a table without rows is written."""
    return not data.removeprefix(codecs.BOM_UTF8).strip()


class FileSide(Side):
    """It is backed up and then written anew. One that is missing or blank is made."""

    holder: Format

    def __init__(self, name: str, report: Report) -> None:
        self._name, self._report = name, report
        self.label = Path(name)
        data = disk.load(name) if os.path.exists(name) else b""
        self.exists = not _is_blank(data)
        if self.exists:
            with report.collect() as found:
                self.holder, self.dataset = reading.parse(name, data, report)
            self.unreadable = unreadable_records(found)
        else:
            self.holder, self.dataset = writing.sink_format(name, None, report), Dataset()
        require_waypoints(self.holder)
        self.names = self.holder.names
        self.holds_routes = Kind.ROUTES in self.holder.reads and Kind.ROUTES in self.holder.writes

    def identity(self) -> str:
        return f"file {os.path.normcase(os.path.realpath(self._name))}"

    def read(self) -> Dataset:
        if _is_blank(data := disk.load(self._name)):
            return Dataset()
        return reading.parse(self._name, data, Report(), self.holder.name)[1]

    def as_stored(self, route: Route) -> Route:
        with suppress(FormatError, IndexError):
            data = self._rendered(Dataset(route.waypoints, (route,)), Report())
            return reading.parse(self._name, data, Report(), self.holder.name)[1].routes[0]
        return route

    def prepare(self, edits: Sequence[Edit]) -> PendingWrite:
        if not edits:
            return PendingWrite()
        name, report = self._name, self._report
        if self.unreadable:
            raise FormatError(findings.FILE_DAMAGED(path=self.label))
        if self.dataset and self._rendered(self.dataset, Report()) != disk.load(name):
            report.add(findings.FILE_REWRITTEN(path=self.label))
        final = edited(self.dataset, edits)
        data = self._rendered(final and adapt(final, self.holder, report), report)
        return PendingWrite(partial(self._write, data))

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
        if path.exists():
            copy = backup.keep(path.read_bytes(), path.stem, path.suffix)
            self._report.announce(Message("Backup saved to {path}", path=copy))
        disk.save(path, data, force=True)
        self._report.add(findings.FILE_SAVED(path=path))
