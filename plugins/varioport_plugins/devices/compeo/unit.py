"""What one instrument can do, and its stored contents as the wire has them."""

from collections.abc import Collection, Mapping
from contextlib import suppress
from datetime import datetime, timedelta
from functools import cached_property
from typing import TypeVar

from varioport import CapacityError, Kind, Report
from varioport.instrument import Garbled, Identity, Link, Refused, Unrecorded
from varioport.toolkit.units import counted
from varioport_plugins.devices.compeo import codec
from varioport_plugins.devices.compeo.codec import Ctr, CtrMemory, StoredPoint, StoredRoute
from varioport_plugins.devices.compeo.models import CompeoModel, model_of
from varioport_plugins.devices.compeo.settings_memory import SettingsMemory
from varioport_plugins.devices.compeo.task_stores import (
    MemoryTaskStore,
    SentenceTaskStore,
    TaskStore,
)
from varioport_plugins.devices.compeo.wire import CompeoWire
from varioport_plugins.protocols.flytec import COMPETITION_ROUTE, duplicate_names

_Item = TypeVar("_Item", StoredPoint, StoredRoute, Ctr)
_DELETED_BY = {"PBRWPX": Kind.WAYPOINTS, "PBRRTX": Kind.ROUTES, "PBRCTRD": Kind.AIRSPACES}
CANNOT_DELETE = "its firmware cannot delete over the cable; use the instrument's menu"
TWIN_STAYS = "the second of one name cannot be overwritten, so the old one stays beside the new"
_UNSPELLABLE = "no request can spell a name with * $ or a comma; use the instrument's menu"
_TWIN = "the instrument cannot tell apart those of one name; remove all of them, or use its menu"


class CompeoUnit:
    """Listings name the second item of one name by a label; `real_names` has what is stored.

    What a unit lacks is asked once. Where an older trace lacks the question, it lacks nothing.
    """

    def __init__(self, link: Link, report: Report) -> None:
        self.wire, self.report = CompeoWire(link), report
        self.real_names: dict[Kind, dict[str, str]] = {kind: {} for kind in Kind}
        self._lacks_flight_book = False

    @cached_property
    def identity(self) -> Identity:
        return self.wire.identify()

    @cached_property
    def model(self) -> CompeoModel:
        return model_of(self.identity)

    @cached_property
    def memory(self) -> SettingsMemory:
        return SettingsMemory(self.wire, self.model.series, self.report)

    @cached_property
    def task(self) -> TaskStore | None:
        is_spoken = is_60x0 = self.model.series == "60x0"
        with suppress(Unrecorded):
            is_spoken = SentenceTaskStore.is_spoken(self.wire)
        if is_spoken:
            return SentenceTaskStore(self.wire, self.report, may_hold_modes=is_60x0)
        return (
            MemoryTaskStore(self.memory, self.report)
            if not is_60x0 and self.memory.exists
            else None
        )

    @cached_property
    def holds_ctrs(self) -> bool:
        """Two requests must agree that it does not, as a backup would leave them out."""
        with suppress(Unrecorded):
            if memory := self.wire.ask_if_known("PBRCTRI", codec.decode_ctr_memory):
                return bool(memory.most or memory.stored)
            return bool(self.wire.ask_if_known("PBRCTR,", codec.decode_ctrs))
        return True

    @cached_property
    def can_delete(self) -> bool:
        """There is no harmless way to ask, but it came with the settings and the flight book."""
        return self.memory.exists or self.flight_book() is not None

    def flight_book(self) -> list[tuple[datetime, timedelta]] | None:
        """None if it has none. An empty answer may mean either, so the memory decides."""
        if self._lacks_flight_book:
            return None
        book = self.wire.ask_if_known("PBRTL,", codec.decode_flights, may_be_empty=True)
        self._lacks_flight_book = book is None or not (book or self.memory.exists)
        return None if self._lacks_flight_book else book

    def waypoints(self) -> dict[str, StoredPoint]:
        return self._labelled(Kind.WAYPOINTS, self.wire.listing("PBRWPS,", codec.decode_waypoints))

    def routes(self) -> dict[str, StoredRoute]:
        """Older firmware calls the competition route FAI-ROUTE; here it has one name."""
        routes = self.wire.listing("PBRRTS,", codec.decode_routes)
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
        with suppress(Unrecorded):
            if found is None and (count := self.ctr_memory().stored):
                raise Garbled(f"it lists none of its {counted(count, 'CTR')}; check the cable")
        return self._labelled(Kind.AIRSPACES, found or {})

    def _labelled(self, kind: Kind, items: Mapping[str, _Item]) -> dict[str, _Item]:
        self.real_names[kind] = {label: item.name for label, item in items.items()}
        return {label: item._replace(name=label) for label, item in items.items()}

    def is_label(self, kind: Kind, name: str) -> bool:
        """Whether the name stands for a twin, which no request can overwrite."""
        return self.real_names[kind].get(name, name) != name

    def ctr_memory(self) -> CtrMemory:
        return self.wire.ask("PBRCTRI", codec.decode_ctr_memory)

    def obstacles(self, kind: Kind, names: Collection[str]) -> dict[str, str]:
        """For those of the listed items that cannot be deleted by name, the reason."""
        if names and not self.can_delete:
            return dict.fromkeys(names, CANNOT_DELETE)
        real = self.real_names[kind]
        staying = {name for label, name in real.items() if label not in names}
        return {
            name: _TWIN if real[name] in staying else _UNSPELLABLE
            for name in names
            if real[name] in staying or not codec.can_send(real[name])
        }

    def deletable(self, kind: Kind, names: Collection[str]) -> list[str]:
        """Those that can be deleted by name. The others are told to stay."""
        obstacles = self.obstacles(kind, names)
        self.tell_of_staying(kind, obstacles)
        return [name for name in names if name not in obstacles]

    def tell_of_staying(self, kind: Kind, reasons: Mapping[str, str]) -> None:
        """The names are part of the problem, so that no summary leaves one out."""
        for reason in dict.fromkeys(reasons.values()):
            names = [repr(name) for name in reasons if reasons[name] == reason]
            left = f"{counted(len(names), kind.singular)} ({', '.join(names)})"
            self.report.warn(f"{left} cannot be removed", reason)

    def delete(self, identifier: str, name: str | None) -> None:
        """None deletes all, which takes tens of seconds."""
        if name is None:
            self.wire.tell(codec.encode_delete(identifier, None), patience=120)
            return
        name = self.real_names[_DELETED_BY[identifier]].get(name, name)
        if not codec.can_send(name):
            raise Refused(f"{name} stays: {_UNSPELLABLE}")
        self.wire.tell(codec.encode_delete(identifier, name), patience=10)

    def write_ctr(self, ctr: Ctr) -> None:
        def attempt() -> int:
            # An error might come with any sentence, though it is only known from the last.
            for request in codec.encode_ctr(ctr):
                status = self.wire.once(request, codec.decode_status, 6)
                if status not in (None, codec.ACCEPTED):
                    break
            if status in (None, codec.SYNTAX_ERROR):
                raise Garbled(f"{ctr.name} was not acknowledged, or reached it damaged")
            return status

        status = self.wire.retry(attempt)
        if status != codec.ACCEPTED:
            refusal = CapacityError if status in (codec.MEMORY_FULL, codec.NO_MORE) else Refused
            why = codec.STATUS_WORDS.get(status, f"status {status}")
            raise refusal(f"the instrument refuses {ctr.name}: {why}")


Unit = CompeoUnit  # MOVING
