"""The two sides of a sync, each of which is a file or an instrument."""

import codecs
import io
import os
import re
from abc import ABC, abstractmethod
from collections import Counter
from collections.abc import Callable, Collection, Iterable, Iterator, Sequence
from contextlib import ExitStack, contextmanager, suppress
from functools import cached_property, partial
from itertools import chain, count
from pathlib import Path
from typing import Any, NamedTuple

from varioport._arguments import Address
from varioport._files import disk, formats
from varioport._files.disk import find_terrain, with_terrain
from varioport._files.formats import sink_format
from varioport._jobs.sync import findings
from varioport._jobs.sync.matching import SAME_PLACE, Named, distinct, same_course, same_places
from varioport._pipeline.adaptation import report_lost_details
from varioport._plugins import Given, resolve
from varioport._report import Report
from varioport._sessions import backup, journal, upload
from varioport._sessions.instrument import connected
from varioport._sessions.session import Session, known_capacity, located
from varioport.errors import FormatError, InstrumentError, UsageError, VarioportError
from varioport.findings import Finding, Level, Message
from varioport.instrument import Action, Eraser, Plan, Request, Uploader
from varioport.model import Dataset, Item, Kind, Position, Route, RoutePoint, Waypoint
from varioport.plugin import Device, Edit, Format, Source, Target
from varioport.toolkit.elevations import ground_under
from varioport.toolkit.names import NameRules, fit_names

KINDS = (Kind.WAYPOINTS, Kind.ROUTES)

_LONGEST_WAIT = 600  # seconds; the other sync may be in a long transfer, or wait for an answer

_MOST_LISTINGS = 4
_INTENDED = {"stored-waypoint-moved", "stored-waypoint-moved-slightly"}  # a sync lists its moves


class PendingWrite(NamedTuple):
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
    """What the dataset becomes through these edits."""
    changes: dict[Item, Item | None] = {old: new for old, new in edits if old}
    kept = [changes.get(item, item) for kind in KINDS for item in dataset.items(kind)]
    items = filter(None, [*kept, *(new for old, new in edits if not old)])
    return Dataset.of(items) + dataset.only([Kind.AIRSPACES, Kind.TRACKS])


class Side(ABC):
    """A file or an instrument, with the `dataset` that it held when the sync began."""

    label: object  # its path or address, as a fact of a message
    holder: Format | Device
    dataset: Dataset
    names: NameRules | None
    holds_routes: bool
    unreadable: Sequence[str] = ()
    precision = SAME_PLACE  # how many metres a position may be off when it is read back
    needs_elevation = False  # it stores 0 m for an unknown one, and often for a negative one
    is_connected = True  # false while the other side has the only cable
    exists = True
    has_code_page = False  # so that its accents may be read wrongly, or be lost

    def __init__(self) -> None:
        self._stored: dict[Waypoint | Route, Any] = {}

    @property
    def holds_one_route(self) -> bool:
        return Kind.ROUTES in self.holder.single

    @cached_property
    def lists_route_points(self) -> bool:
        """Whether the points of its routes must be among its waypoints."""
        if not isinstance(self.holder, Format):
            return True
        route = Route("A", tuple(RoutePoint(Waypoint(f"P{n}", Position(n, n))) for n in (1, 2)))
        return bool(self.round_trip(Dataset(routes=(route,))).waypoints)

    @abstractmethod
    def identity(self) -> str | None:
        """The same on every run, and different for every other file or unit, if it has one."""

    @abstractmethod
    def read(self) -> Dataset:
        """What it holds by now. The findings were told when it was opened."""

    def round_trip(self, items: Dataset) -> Dataset:
        """The items as it would give them back, as far as that is known without writing."""
        return items

    def try_out(self, waypoints: Sequence[Waypoint]) -> None:
        """Find out how this side would hold them, which is far quicker for many at once."""
        self._stored |= {each: each for each in self.dataset.waypoints}
        self._try_out([each for each in dict.fromkeys(waypoints) if each not in self._stored])

    def _try_out(self, waypoints: list[Waypoint]) -> None:
        found: Sequence[Waypoint] = ()
        with suppress(VarioportError):
            found = self.round_trip(Dataset(tuple(waypoints))).waypoints if waypoints else ()
        if len(found) == len(waypoints) or len(waypoints) == 1:
            self._stored.update(zip(waypoints, found or waypoints, strict=False))
        else:  # it leaves some out
            self._try_out(waypoints[::2])
            self._try_out(waypoints[1::2])

    def as_stored(self, item: Named) -> Named:
        """The item as this side would give it back."""
        if item not in self._stored and isinstance(item, Route):
            self._stored[item] = item
            with suppress(VarioportError, IndexError):
                self._stored[item] = self.round_trip(Dataset(item.waypoints, (item,))).routes[0]
        elif item not in self._stored and isinstance(item, Waypoint):
            self._try_out([item])
        stored: Named = self._stored[item]
        return stored

    def reads_alike(self, ours: object, stored: object) -> bool:
        """Whether a value of this side is what was stored, but for a wrongly guessed code page."""
        if self.has_code_page and isinstance(ours, str) and isinstance(stored, str):
            return ours.encode("ascii", "replace") == stored.encode("ascii", "replace")
        return ours == stored

    def forms(self, item: Waypoint | Route) -> list[str]:
        """The names that the other side's item may have here, in lower case."""
        return list(
            dict.fromkeys([*forms(item.name, self.names), self.as_stored(item).name.lower()])
        )

    def calls(self, item: Waypoint | Route, name: str) -> bool:
        """Whether this is the name that the item gets here."""
        if self.names:
            return name.lower() in self.forms(item)
        return self.reads_alike(name, self.as_stored(item).name)

    def may_call(self, item: Waypoint | Route, name: str) -> bool:
        """Whether it could have got this name here. For a blank one, any is made up."""
        if not item.name.strip() or (self.names and self.names.may_stand_for(name, item.name)):
            return True
        return self.calls(item, name) or self.calls(item, re.sub(r"\(\d+\)$", "", name))

    def free_names(self, items: Sequence[Waypoint | Route], used: Collection[str]) -> list[str]:
        """The names that new items get here, beside those that are `used`.

        A file may hold a name twice, but no name that is changed for it takes that of another item.
        """
        if self.names:
            return fit_names([*used, *(item.name for item in items)], self.names)[len(used) :]
        is_file = isinstance(self.holder, Format)
        if is_file and all(isinstance(item, Route) for item in items):
            return [item.name for item in items]
        taken, names = {*used, *(item.name for item in items if is_file)}, []
        for item in items:
            name = item.name if isinstance(item, Route) else self.as_stored(item).name
            if name != item.name or not is_file:
                numbered = (f"{name}({number})" for number in count(2))
                name = next(each for each in chain([name], numbered) if each not in taken)
            taken.add(name)
            names.append(name)
        return names

    @abstractmethod
    def prepare(self, edits: Sequence[Edit]) -> PendingWrite:
        """Checks that the edits can be made, and writes nothing. May raise NewObstacle."""

    def refuse_if_changed(self) -> None:
        """Raise if it no longer holds what was read, as far as that is cheap to tell."""
        return

    def confirm_listing(self) -> None:
        """Make sure that `dataset` lacks nothing, before a missing item is taken for deleted."""
        return

    def items(self, kind: Kind, dataset: Dataset | None = None) -> list[Any]:
        """The waypoints or routes to be matched, of its own dataset unless another is given."""
        dataset = self.dataset if dataset is None else dataset
        if kind is Kind.ROUTES:
            return [route for route in dataset.routes if route.points]
        return distinct(dataset.waypoints)

    def obstacle(self, old: Waypoint | Route, new: Waypoint | Route | None) -> Message | None:
        """Why it cannot make this one edit."""
        return None


def forms(name: str, rules: NameRules | None) -> list[str]:
    """What the name may be on a side with these rules, in lower case."""
    fitted = [rules.fit(name), rules.clean(name)[: rules.length].strip()] if rules else []
    return [form.lower() for form in dict.fromkeys([name, name.strip(), *fitted])]


def require_waypoints(holder: Format | Device) -> None:
    if Kind.WAYPOINTS not in holder.reads or Kind.WAYPOINTS not in holder.writes:
        title = Message.declared(holder.title)
        raise UsageError(
            Message("{title} cannot be synced: waypoints must be read and written", title=title)
        )


def unreadable_records(findings: Iterable[Finding]) -> list[str]:
    """A fingerprint of each skipped record, by which the next sync can tell new ones."""
    return [f"{each.problem}: {each.detail}" for each in findings if each.level is Level.ERROR]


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
                self.holder, self.dataset = formats.parse(name, self._data, report, None, options)
            self.unreadable = unreadable_records(found)
        else:
            self.holder, self.dataset = sink_format(name, None, report), Dataset()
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
        options = resolve([formats.ENCODING, *self.holder.read_options], given)
        return Source(self._name, data, options, report, find_terrain=find_terrain)

    def _parsed(self, data: bytes, options: Given, report: Report | None = None) -> Dataset:
        if _is_blank(data):
            return Dataset()
        return formats.parse(self._name, data, report or Report(), self.holder.name, options)[1]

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


class Connection(ExitStack):
    """A session that can be closed before the sync ends."""

    def __init__(self, address: Address, report: Report) -> None:
        super().__init__()
        self.address = address
        self.session: Session = self.enter_context(connected(address, report))
        self.enter_context(report.about(""))  # what follows is not about this instrument


class InstrumentSide(Side):
    """Its driver plans the edits, and reads them back."""

    holder: Device

    def __init__(self, connection: Connection) -> None:
        super().__init__()
        self.connection, session = connection, connection.session
        require_waypoints(session.device)
        self.label, self.holder = connection.address.fact, session.device
        self._driver, self._report = session.able_to(Uploader), session.report
        self.names = self._driver.names
        with session.talking(), session.report.collect() as found:
            self.dataset = session.read(KINDS)
        self.unreadable = unreadable_records(found)
        self.precision = max(getattr(self._driver, "precision", 0), SAME_PLACE)
        self.needs_elevation = not self.holder.medium
        self.has_code_page = getattr(self._driver, "has_code_page", False)
        self.holds_routes = Kind.ROUTES in self.holder.reads and not session.lacks([Kind.ROUTES])
        self._undeletable: set[tuple[Kind, str]] = set()
        self._not_updatable: set[tuple[Kind, str]] = set()
        self._when_unplugged = self.dataset

    def identity(self) -> str | None:
        return self.connection.session.unit

    def round_trip(self, items: Dataset) -> Dataset:
        stored: Dataset = getattr(self._driver, "round_trip", super().round_trip)(items)
        return stored

    def read(self) -> Dataset:
        if not self.is_connected:
            return self._when_unplugged
        session = self.connection.session
        with session.talking(), self._report.withheld():
            return session.read(KINDS)

    def items(self, kind: Kind, dataset: Dataset | None = None) -> list[Any]:
        """One that adds where it should replace can hold two that differ only in elevation."""
        if kind is Kind.ROUTES or self.holder.medium:
            return super().items(kind, dataset)
        return list(dict.fromkeys((self.dataset if dataset is None else dataset).waypoints))

    def confirm_listing(self) -> None:
        """A lost line leaves no trace, so the fullest listing must come twice."""
        for _ in range(_MOST_LISTINGS if self.is_connected else 0):
            if (again := self.read()) == self.dataset:
                return
            self.dataset = max(again, self.dataset, key=_size)
        if self.is_connected:
            raise InstrumentError(findings.LIST_UNSTEADY()).at(self.connection.address.fact)

    def unplug(self) -> None:
        """Close the connection, and answer from what it holds now until it is plugged in again."""
        with located(self.connection.address):
            journal.refuse_while_unfinished(self.connection.session)
        self._when_unplugged, self.is_connected = self.read(), False
        self.connection.close()

    def plug_in(self, connection: Connection) -> None:
        self.connection, self.is_connected = connection, True
        self._driver = connection.session.able_to(Uploader)
        if not any(self.read() == self.dataset for _ in range(_MOST_LISTINGS)):
            raise InstrumentError(findings.CHANGED_MEANWHILE())

    def obstacle(self, old: Waypoint | Route, new: Waypoint | Route | None) -> Message | None:
        key = kind, _ = kind_of(old), old.name
        if new and new.name == old.name:
            if self.names and not self.names.allows(old.name) and kind not in self.holder.single:
                return Message("that name cannot be sent")
            if key in self._not_updatable:
                return Message("it would keep the old one beside the new")
            return Message("it holds two of that name") if _names(self.dataset)[key] > 1 else None
        if not isinstance(self._driver, Eraser):
            return Message("it cannot be told to delete")
        return Message("it cannot delete this one") if key in self._undeletable else None

    def prepare(self, edits: Sequence[Edit]) -> PendingWrite:
        session = self.connection.session
        with session.talking():
            journal.refuse_while_unfinished(session)
            if not edits:
                if self.holder.medium:  # a drive may hold a file that its instrument does not use
                    options = resolve(self.holder.write_options, {})
                    self._driver.plan(self.dataset, Request(options, restoring=True))
                return PendingWrite()
            with self._report.withheld() as found:
                plan = self._plan(edits)
            self._report.extend(each for each in found if each.code not in _INTENDED)
            routes = Dataset.of(new for _, new in edits if isinstance(new, Route))
            report_lost_details(routes, self.holder, self._report)
        apply = partial(upload.carry_out, session, plan, yes=True)  # the sync has asked
        # A task's file may be the pilot's own, while waypoints go into a file of ours.
        return PendingWrite(apply, plan.rewrites, plan.replaces if routes else ())

    def _plan(self, edits: Sequence[Edit]) -> Plan:
        """A kind that loses a name is sent whole, as in a restore, so that one plan does it all."""
        final = edited(self.dataset, edits)
        going = _names(self.dataset) - _names(final)
        whole = {kind for kind, _ in going}
        sent = Dataset.of(new for _, new in edits if new and kind_of(new) not in whole)
        options = resolve(self.holder.write_options, {})
        sent = final.only(whole) + sent
        request = Request(
            options,
            whole,
            restoring=bool(whole),
            ground=ground_under(with_terrain(sent)),
            capacity=known_capacity(self.connection.session),
        )
        plan: Plan = self._driver.plan(sent, request)
        planned = Counter((change.kind, change.name) for change in plan.doing(Action.REMOVE))
        if others := [name for _, name in planned - going]:
            problem = Message(
                "it would also remove {names}, so it was not written to", names=others
            )
            raise InstrumentError(problem)
        # A waypoint in a pilot's own file on a drive would be added to ours, and not updated.
        added = {(change.kind, change.name) for change in plan.doing(Action.ADD)}
        updated = {(kind_of(old), old.name) for old, _ in edits if isinstance(old, Waypoint)}
        if doubled := (updated & added) - going.keys() - self._not_updatable:
            self._not_updatable |= doubled
            raise NewObstacle
        if staying := set(going - planned) - self._undeletable:
            self._undeletable |= staying
            raise NewObstacle
        return plan


def _names(dataset: Dataset) -> Counter[tuple[Kind, str]]:
    return Counter((kind, item.name) for kind in KINDS for item in dataset.items(kind))


def _size(dataset: Dataset) -> int:
    return len(dataset.waypoints) + sum(1 + len(route.points) for route in dataset.routes)
