"""The two ends of a sync, alike whether file or instrument."""

import codecs
import io
import os
from abc import ABC, abstractmethod
from collections import Counter
from collections.abc import Callable, Collection, Sequence
from contextlib import ExitStack
from functools import partial
from pathlib import Path
from typing import NamedTuple

from varioport._internal.files import disk, reading, writing
from varioport._internal.instruments import backup, journal, upload
from varioport._internal.instruments.connection import connected
from varioport._internal.instruments.session import Session
from varioport._internal.links.address import address_of
from varioport._internal.pipeline.adaptation import adapt
from varioport._internal.plugins.options import resolve
from varioport._internal.reporting.report import Level, Report
from varioport._internal.sync.matching import SAME_PLACE
from varioport.errors import FormatError, InstrumentError, UsageError
from varioport.instrument import Action, Eraser, Plan, Request, Uploader
from varioport.model import Dataset, Item, Kind, Route, Waypoint
from varioport.plugin import Device, Format, Target
from varioport.toolkit.names import NameRules

_KINDS = (Kind.WAYPOINTS, Kind.ROUTES)


class Edit(NamedTuple):
    """An addition has no `old`, and a removal no `new`."""

    old: Waypoint | Route | None
    new: Waypoint | Route | None


class Write(NamedTuple):
    """`apply` erases the kinds in `rewrites` to write them again, and overwrites the instrument's
    files in `replaces`.
    """

    apply: Callable[[], object] = lambda: None
    rewrites: Collection[Kind] = ()
    replaces: Collection[str] = ()


class NewObstacle(Exception):
    """Planning has shown an edit to be impossible, which the side's `obstacle` tells from now."""


def kind_of(item: Waypoint | Route) -> Kind:
    return Kind.ROUTES if isinstance(item, Route) else Kind.WAYPOINTS


def edited(dataset: Dataset, edits: Sequence[Edit]) -> Dataset:
    changes: dict[Item, Item | None] = {old: new for old, new in edits if old}
    kept = [changes.get(item, item) for kind in _KINDS for item in dataset.items(kind)]
    items = filter(None, [*kept, *(new for old, new in edits if not old)])
    return Dataset.of(items) + dataset.only([Kind.AIRSPACES, Kind.TRACKS])


class Side(ABC):
    """`precision` is how far, in metres, a position may be off when it is read back."""

    name: str
    holder: Format | Device
    dataset: Dataset
    names: NameRules | None
    holds_routes: bool
    unreadable: Sequence[str] = ()
    precision = SAME_PLACE
    exists = True

    @property
    def holds_one_route(self) -> bool:
        return Kind.ROUTES in self.holder.single

    @abstractmethod
    def identity(self) -> str:
        """The same on every run, and different for every other file or unit."""

    @abstractmethod
    def read(self) -> Dataset:
        """What it holds by now. The findings were told when it was opened."""

    @abstractmethod
    def prepare(self, edits: Sequence[Edit]) -> Write:
        """Checks that the edits can be made, and writes nothing. May raise NewObstacle."""

    def obstacle(self, old: Waypoint | Route, new: Waypoint | Route | None) -> str | None:
        """Why it cannot make this one edit."""
        return None


def open_side(name: str, report: Report, stack: ExitStack) -> Side:
    side: Side
    if address := address_of(name):
        session = stack.enter_context(connected(address, report))
        known = len(report.entries)
        side = _Instrument(name, session)
    else:
        known = len(report.entries)
        side = _File(name, report)
    skipped = [entry for entry in report.entries[known:] if entry.level is Level.ERROR]
    side.unreadable = [f"{entry.problem}: {entry.detail}" for entry in skipped]
    return side


def _need_waypoints(holder: Format | Device) -> None:
    if Kind.WAYPOINTS not in holder.reads or Kind.WAYPOINTS not in holder.writes:
        raise UsageError(f"{holder.title} cannot be synced: waypoints must be read and written")


class _Instrument(Side):
    names: NameRules

    def __init__(self, name: str, session: Session) -> None:
        _need_waypoints(session.device)
        self.name, self.holder, self._session = name, session.device, session
        self._driver = session.able_to(Uploader, "be written to")
        self.names = self._driver.names
        self._undeletable: set[tuple[Kind, str]] = set()
        self.dataset = session.read(_KINDS)
        self._fixed: set[tuple[Kind, str]] = set()
        self.precision = max(getattr(self._driver, "precision", 0), SAME_PLACE)
        self.holds_routes = Kind.ROUTES in self.holder.reads and not session.lacks([Kind.ROUTES])

    def identity(self) -> str:
        model, serial, *_ = self._session.identity
        # A drive has only the ID in its flights, and three characters there are often a default.
        if not serial.strip("0 ") or (self._session.device.medium and len(serial) <= 3):
            raise UsageError(
                f"changes cannot be tracked, as {self.name} has no serial number that would tell "
                "it from another unit"
            )
        return f"{self.holder.name} {model} {serial}"

    def read(self) -> Dataset:
        entries = self._session.report.entries
        known = len(entries)
        with self._session.talking():
            dataset = self._session.read(_KINDS)
        del entries[known:]
        return dataset

    def obstacle(self, old: Waypoint | Route, new: Waypoint | Route | None) -> str | None:
        kind = kind_of(old)
        if new and new.name == old.name:
            if not self.names.allows(old.name) and kind not in self.holder.single:
                return "that name cannot be sent"
            if (kind, old.name) in self._fixed:
                return "it would keep the old one beside the new"
            is_twin = _names(self.dataset)[kind, old.name] > 1
            return "it holds two of that name" if is_twin else None
        if not isinstance(self._driver, Eraser):
            return "it cannot be told to delete"
        return "it cannot delete this one" if (kind, old.name) in self._undeletable else None

    def prepare(self, edits: Sequence[Edit]) -> Write:
        with self._session.talking():
            journal.refuse_while_unfinished(self._session)
            if not edits:
                return Write()
            plan = self._plan(edits)
        apply = partial(upload.carry_out, self._session, plan, yes=True)  # the sync has asked
        return Write(apply, plan.rewrites, plan.replaces)

    def _plan(self, edits: Sequence[Edit]) -> Plan:
        """A kind that loses a name is sent whole, as in a restore, so that one plan does it all."""
        final = edited(self.dataset, edits)
        going = _names(self.dataset) - _names(final)
        whole = {kind for kind, _ in going}
        sent = Dataset.of(new for _, new in edits if new and kind_of(new) not in whole)
        request = Request(resolve(self.holder.write_options, {}), whole, restoring=bool(whole))
        plan: Plan = self._driver.plan(final.only(whole) + sent, request)
        planned = Counter((change.kind, change.name) for change in plan.doing(Action.REMOVE))
        if others := planned - going:
            listed = ", ".join(name for _, name in others)
            raise InstrumentError(f"it would also remove {listed}, so nothing was written")
        added = {(change.kind, change.name) for change in plan.doing(Action.ADD)}
        moved = {(kind_of(old), old.name) for old, _ in edits if isinstance(old, Waypoint)}
        if (
            fixed := (moved & added) - going.keys() - self._fixed
        ):  # as in a pilot's own file on a drive
            self._fixed |= fixed
            raise NewObstacle
        if staying := set(going - planned) - self._undeletable:
            self._undeletable |= staying
            raise NewObstacle
        return plan


def _names(dataset: Dataset) -> Counter[tuple[Kind, str]]:
    return Counter((kind, item.name) for kind in _KINDS for item in dataset.items(kind))


def _is_blank(data: bytes) -> bool:
    """As a table without rows is written."""
    return not data.removeprefix(codecs.BOM_UTF8).strip()


class _File(Side):
    holder: Format

    def __init__(self, name: str, report: Report) -> None:
        self.name, self._report = name, report
        data = disk.load(name) if os.path.exists(name) else b""
        self.exists = not _is_blank(data)
        if self.exists:
            self.holder, self.dataset = reading.parse(name, data, report)
        else:
            self.holder, self.dataset = writing.sink_format(name, None, report), Dataset()
        _need_waypoints(self.holder)
        self.names = self.holder.names
        self.holds_routes = Kind.ROUTES in self.holder.reads and Kind.ROUTES in self.holder.writes

    def identity(self) -> str:
        return f"file {os.path.normcase(os.path.realpath(self.name))}"

    def read(self) -> Dataset:
        if _is_blank(data := disk.load(self.name)):
            return Dataset()
        return reading.parse(self.name, data, Report(), self.holder.name)[1]

    def prepare(self, edits: Sequence[Edit]) -> Write:
        if not edits:
            return Write()
        name, report = self.name, self._report
        if self.unreadable:
            raise FormatError(f"{name} has unreadable records that rewriting would lose; mend them")
        if self.dataset and self._rendered(self.dataset, Report()) != disk.load(name):
            report.warn(
                f"{name} is written anew in Varioport's own layout and units; comments and other "
                "programs' extensions stay only in its backup"
            )
        final = edited(self.dataset, edits)
        data = self._rendered(final and adapt(final, self.holder, report), report)
        return Write(partial(self._write, data))

    def _rendered(self, dataset: Dataset, report: Report) -> bytes:
        format, stream = self.holder, io.BytesIO()
        assert format.write
        target = Target(self.name, stream, resolve(format.write_options, {}), report)
        try:
            with report.about(self.name):
                format.write(dataset.only([Kind(kind) for kind in format.writes]), target)
        except FormatError as error:
            raise FormatError(f"{self.name}: {error}") from None
        return stream.getvalue()

    def _write(self, data: bytes) -> None:
        path = Path(self.name)
        if path.exists():
            copy = backup.keep(path.read_bytes(), path.stem, path.suffix)
            self._report.announce(f"Backup saved to {copy}")
        disk.save(path, data, force=True)
