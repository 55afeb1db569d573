"""An instrument as one side of a sync."""

from collections import Counter
from collections.abc import Sequence
from contextlib import ExitStack
from functools import partial
from typing import Any

from varioport._internal.files.default_terrain import with_terrain
from varioport._internal.instruments import capacity, journal, upload
from varioport._internal.instruments.connection import connected
from varioport._internal.instruments.session import Session, located
from varioport._internal.links.address import Address
from varioport._internal.pipeline.adaptation import report_lost_details
from varioport._internal.plugins.options import resolve
from varioport._internal.reporting.report import Report
from varioport._internal.sync import findings
from varioport._internal.sync.matching import SAME_PLACE
from varioport._internal.sync.sides import (
    KINDS,
    NewObstacle,
    PendingWrite,
    Side,
    edited,
    kind_of,
    require_waypoints,
    unreadable_records,
)
from varioport.errors import InstrumentError
from varioport.findings import Message
from varioport.instrument import Action, Eraser, Plan, Request, Uploader
from varioport.model import Dataset, Kind, Route, Waypoint
from varioport.plugin import Device, Edit
from varioport.toolkit.elevations import ground_under

_MOST_LISTINGS = 4
_INTENDED = {"stored-waypoint-moved", "stored-waypoint-moved-slightly"}  # a sync lists its moves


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
            capacity=capacity.recall(self.connection.session),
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
