"""One connected Compeo: which features it has, and its stored items as the protocol lists them."""

from collections.abc import Collection, Mapping
from datetime import datetime, timedelta
from functools import cached_property
from typing import TypeVar

from varioport import CapacityError, Kind, Report
from varioport.findings import FindingType, Impact, Message, Text, kind_name
from varioport.instrument import Garbled, Identity, Link, Refused
from varioport_plugins.devices.compeo import codec
from varioport_plugins.devices.compeo.codec import Ctr, CtrMemory, StoredPoint, StoredRoute
from varioport_plugins.devices.compeo.models import CompeoModel, may_be_of_2003, model_of
from varioport_plugins.devices.compeo.settings_memory import SettingsMemory, answers_memory_requests
from varioport_plugins.devices.compeo.task_stores import (
    MemoryTaskStore,
    SentenceTaskStore,
    TaskStore,
)
from varioport_plugins.devices.compeo.wire import CompeoWire
from varioport_plugins.protocols.flytec import COMPETITION_ROUTE, duplicate_names

_Item = TypeVar("_Item", StoredPoint, StoredRoute, Ctr)
_DELETED_BY = {"PBRWPX": Kind.WAYPOINTS, "PBRRTX": Kind.ROUTES, "PBRCTRD": Kind.AIRSPACES}
CANNOT_DELETE = Message("its firmware cannot delete over the cable; use the instrument's menu")

_UNSPELLABLE = Message("no request can spell a name with * $ or a comma; use the instrument's menu")
_DUPLICATE = Message(
    "the instrument cannot tell apart those of one name; remove all of them, or use its menu"
)
_NOT_REMOVED = FindingType(
    "compeo-not-removed",
    Impact.ALTERED,
    "{kind} cannot be removed: {reason}",
    "{name!r}",
)


class CompeoUnit:
    """The low-level operations on one instrument.

    Listings give the second item of one name a numbered label. `real_names` maps each label to the
    stored name. Each feature is probed once. A replayed trace that lacks the probe is taken to have
    the feature.
    """

    def __init__(self, link: Link, report: Report) -> None:
        self.wire, self.report = CompeoWire(link), report
        self.real_names: dict[Kind, dict[str, str]] = {kind: {} for kind in Kind}
        self._lacks_flight_book = False

    @cached_property
    def identity(self) -> Identity:
        identity = self.wire.identify()
        if not self.wire.is_framed and not self._is_of_2003(identity):
            return self.wire.identify(must_be_framed=True)
        return identity

    def _is_of_2003(self, identity: Identity) -> bool:
        """Later firmware goes by the same names, but gives access to its memory."""
        return may_be_of_2003(identity) and not self.has_memory_access

    @cached_property
    def has_memory_access(self) -> bool:
        return answers_memory_requests(self.wire)

    def shown_flight(self) -> bytes:
        """One try at the flight on its screen, which a unit of 2003 may end by silence alone."""
        was_framed = self.wire.is_framed
        self.wire.is_framed = not self._is_of_2003(self.identity)
        try:
            return self.wire.flight("PBRIGC,", lambda line: None)
        finally:
            self.wire.is_framed = was_framed

    @cached_property
    def model(self) -> CompeoModel:
        return model_of(self.identity)

    @cached_property
    def memory(self) -> SettingsMemory:
        return SettingsMemory(self.wire, self.model.series, self.report)

    @cached_property
    def task(self) -> TaskStore | None:
        """Where it keeps the competition route's rules, or None if they cannot be reached."""
        is_60x0 = self.model.series == "60x0"
        if SentenceTaskStore.is_spoken(self.wire):
            return SentenceTaskStore(self.wire, self.report, may_hold_modes=is_60x0)
        return (
            MemoryTaskStore(self.memory, self.report)
            if not is_60x0 and self.has_memory_access
            else None
        )

    @cached_property
    def holds_ctrs(self) -> bool:
        """Two requests must both deny CTRs, because a backup would then leave them out."""
        if memory := self.wire.ask_if_known("PBRCTRI", codec.decode_ctr_memory):
            return bool(memory.most or memory.stored)
        return bool(self.wire.ask_if_known("PBRCTR,", codec.decode_ctrs))

    @cached_property
    def can_delete(self) -> bool:
        """Deleting cannot be probed safely, but it came with memory access and the flight book."""
        return self.has_memory_access or self.flight_book() is not None

    def flight_book(self) -> list[tuple[datetime, timedelta]] | None:
        """None if the firmware has none. If the answer is empty, memory access tells which."""
        if self._lacks_flight_book:
            return None
        book = self.wire.ask_if_known("PBRTL,", codec.decode_flights, may_be_empty=True)
        self._lacks_flight_book = book is None or not (book or self.has_memory_access)
        return None if self._lacks_flight_book else book

    def waypoints(self, *, twice: bool = False) -> dict[str, StoredPoint]:
        found = self.wire.listing("PBRWPS,", codec.decode_waypoints, twice=twice)
        return self._labelled(Kind.WAYPOINTS, found)

    def routes(self, *, twice: bool = False) -> dict[str, StoredRoute]:
        """Older firmware calls the competition route FAI-ROUTE; here it has one name."""
        routes = self.wire.listing("PBRRTS,", codec.decode_routes, twice=twice)
        names = [COMPETITION_ROUTE, *(route.name for route in routes if not route.competition)]
        labels = iter(duplicate_names.labels(names, codec.NAMES)[1:])
        by_label = {}
        for route in routes:
            if not route.competition:
                by_label[next(labels)] = route
            elif route.points:
                by_label[COMPETITION_ROUTE] = route._replace(name=COMPETITION_ROUTE)
        return self._labelled(Kind.ROUTES, by_label)

    def ctrs(self) -> dict[str, Ctr]:
        """A list without even its acknowledgement is empty only if the count agrees."""
        found = self.wire.listing(
            "PBRCTR,", lambda lines: codec.decode_ctrs(lines) if lines else None
        )
        if found is None and (count := self.ctr_memory().stored):
            problem = Message(
                (
                    "it lists none of its {count} CTR; check the cable",
                    "it lists none of its {count} CTRs; check the cable",
                ),
                count=count,
            )
            raise Garbled(problem)
        return self._labelled(Kind.AIRSPACES, found or {})

    def _labelled(self, kind: Kind, items: Mapping[str, _Item]) -> dict[str, _Item]:
        self.real_names[kind] = {label: item.name for label, item in items.items()}
        return {label: item._replace(name=label) for label, item in items.items()}

    def is_label(self, kind: Kind, name: str) -> bool:
        """Whether the name stands for a duplicate, which no request can overwrite."""
        return self.real_names[kind].get(name, name) != name

    def ctr_memory(self) -> CtrMemory:
        return self.wire.ask("PBRCTRI", codec.decode_ctr_memory)

    def obstacles(self, kind: Kind, names: Collection[str]) -> dict[str, Text]:
        """For those of the listed items that cannot be deleted by name, the reason."""
        if names and not self.can_delete:
            return dict.fromkeys(names, CANNOT_DELETE)
        real = self.real_names[kind]
        staying = {name for label, name in real.items() if label not in names}
        return {
            name: _DUPLICATE if real[name] in staying else _UNSPELLABLE
            for name in names
            if real[name] in staying or not codec.can_send(real[name])
        }

    def deletable(self, kind: Kind, names: Collection[str]) -> list[str]:
        """Those that can be deleted by name. The others are reported."""
        obstacles = self.obstacles(kind, names)
        self.report_not_removed(kind, obstacles)
        return [name for name in names if name not in obstacles]

    def report_not_removed(self, kind: Kind, reasons: Mapping[str, Text]) -> None:
        for name, reason in reasons.items():
            self.report.add(_NOT_REMOVED(kind=kind_name(kind), name=name, reason=reason))

    def delete(self, identifier: str, name: str | None) -> None:
        """Delete the named item, or with None all of its kind, which takes tens of seconds."""
        if name is None:
            self.wire.tell(codec.encode_delete(identifier, None), patience=120)
            return
        name = self.real_names[_DELETED_BY[identifier]].get(name, name)
        if not codec.can_send(name):
            raise Refused(Message("{name} stays: {reason}", name=name, reason=_UNSPELLABLE))
        self.wire.tell(codec.encode_delete(identifier, name), patience=10)

    def write_ctr(self, ctr: Ctr) -> None:
        def attempt() -> int:
            # An error might come with any sentence, though it is only known from the last.
            for request in codec.encode_ctr(ctr):
                status = self.wire.once(request, codec.decode_status, 6)
                if status not in (None, codec.ACCEPTED):
                    break
            if status in (None, codec.SYNTAX_ERROR):
                raise Garbled(
                    Message("{name} was not acknowledged, or reached it damaged", name=ctr.name)
                )
            return status

        status = self.wire.retry(attempt)
        if status != codec.ACCEPTED:
            refusal = CapacityError if status in (codec.MEMORY_FULL, codec.NO_MORE) else Refused
            why = codec.STATUS_WORDS.get(status, Message("status {status}", status=status))
            raise refusal(
                Message("the instrument refuses {name}: {reason}", name=ctr.name, reason=why)
            )
