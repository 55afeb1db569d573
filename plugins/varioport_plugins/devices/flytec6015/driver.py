"""The driver of the Flytec 6015 and the IQ-Basic GPS."""

from collections.abc import Callable, Collection, Mapping, Sequence
from functools import cache, cached_property, partial

from varioport import Dataset, InstrumentError, Kind, Report
from varioport.findings import (
    FindingType,
    Hint,
    Impact,
    Message,
    OptionRef,
    Text,
    kind_name,
    translatable,
)
from varioport.instrument import (
    Action,
    Change,
    FlightEntry,
    Gauge,
    Identity,
    Link,
    Plan,
    Request,
    Setting,
    State,
    Status,
    Value,
    long_names,
)
from varioport_plugins.devices.flytec6015 import codec
from varioport_plugins.devices.flytec6015.navigation import NavigationStore
from varioport_plugins.devices.flytec6015.parameters import PARAMETERS
from varioport_plugins.devices.flytec6015.wire import Flytec6015Wire
from varioport_plugins.protocols.flytec import downloads, flight_book, unsupported_kinds

_ALL_FLIGHTS_ONLY = FindingType(
    "6015-erases-all-flights",
    Impact.FAILURE,
    "the 6015 can only erase all its flights at once",
    hints=[Hint("To erase them all, give {option}.", option=OptionRef("all", True))],
)


class Flytec6015:
    """Reads and writes waypoints, the one route and settings, and downloads flights."""

    names = codec.NAMES

    def __init__(self, link: Link, report: Report) -> None:
        self._wire, self._report = Flytec6015Wire(link), report
        self._navigation = NavigationStore(self._wire, report)
        self._knows = cache(self._wire.knows)

    @cached_property
    def _identity(self) -> Identity:
        model = self._wire.identify()
        found = self.read_settings(["serial_number", "software_version", "pilot"])
        firmware = codec.version_text(int(found.get("software_version", 0)))
        return Identity(
            model,
            f"{found.get('serial_number', 0):05}",
            firmware,
            str(found.get("pilot", "")) or None,
        )

    def identify(self) -> Identity:
        return self._identity

    def lacks(self, kinds: Collection[Kind]) -> dict[Kind, Text]:
        lacking: dict[Kind, Text] = {}
        is_early = self._identity.firmware < "1.1.07"  # only then is the long list worth asking for
        if Kind.WAYPOINTS in kinds and is_early and not self._knows("ACT_31_00"):
            lacking[Kind.WAYPOINTS] = Message("its firmware lacks the waypoint commands of 1.1.07")
        if Kind.ROUTES in kinds and not self._knows("ACT_41_00"):
            lacking[Kind.ROUTES] = Message("its firmware lacks the route commands of 1.1.21")
        return lacking

    def status(self) -> Status:
        facts: dict[str, Text] = {
            translatable("free memory"): translatable("the protocol cannot tell")
        }
        if lacking := self.lacks(list(Kind)):
            facts[translatable("lacks")] = Message(
                "{features}", features=[*map(kind_name, lacking)]
            )
        if Kind.WAYPOINTS in lacking:
            return Status(facts)
        return Status(
            facts, [Gauge(translatable("waypoints"), len(self._navigation.stored()), None)]
        )

    def read(self, kinds: Collection[Kind]) -> Dataset:
        return self._navigation.read(
            unsupported_kinds.readable(kinds, self.lacks(kinds), self._report)
        )

    def plan(self, dataset: Dataset, request: Request) -> Plan:
        lacking = self.lacks({Kind.WAYPOINTS, *dataset.kinds, *request.replace})
        dataset, request = unsupported_kinds.writable(dataset, request, lacking, self._report)
        return (
            Plan.joined([])
            if Kind.WAYPOINTS in lacking
            else self._navigation.plan(dataset, request)
        )

    def plan_delete(self, kind: Kind, names: Sequence[str] | None) -> Plan:
        if kind is Kind.AIRSPACES:
            raise InstrumentError(Message("the 6015 holds no airspace"))
        if lacking := self.lacks([kind]):
            raise InstrumentError(
                unsupported_kinds.UNSUPPORTED(kind=kind_name(kind), reason=lacking[kind])
            )
        if kind is not Kind.TRACKS:
            return self._navigation.plan_delete(kind, names)
        if self._identity.firmware < "1.3.00":
            raise InstrumentError(
                Message("firmware before 1.3.00 cannot erase flights; use its menu")
            )
        if names is not None:
            raise InstrumentError(_ALL_FLIGHTS_ONLY())
        changes = [Change(Action.REMOVE, kind, flight.filename) for flight in self.flights()]

        def apply() -> None:
            for change in changes:
                change.state = State.UNCONFIRMED
            self._wire.retry(partial(self._wire.act, "ACT_22_00", patience=10))
            left = self.flights()
            for change in changes:
                change.state = State.FAILED if left else State.DONE
            if left:
                raise InstrumentError(Message("the flights are still there"))

        return Plan(changes, apply)

    def flights(self) -> list[FlightEntry]:
        listing = self._wire.table if self._identity.firmware < "1.1.20" else self._wire.listing
        book = self._wire.confirmed(partial(listing, "ACT_20_00", codec.decode_flight))
        names = long_names([flight.start for _, flight in book], "FLY", self._identity.serial)
        return flight_book.entries(dict(book), names)

    def download(self, flight: FlightEntry, progress: Callable[[float], None]) -> bytes:
        attempt = partial(self._wire.flight, flight.index, downloads.watcher(flight, progress))
        return downloads.fetch_whole(
            attempt, self._wire.resynchronise, flight.filename, self._report
        )

    @cached_property
    def _sizes(self) -> dict[tuple[str, int], int]:
        """The size of each parameter that this firmware has, by its area and number."""
        return {
            (area, number): size
            for area, request in (("FA", "ACT_10_00"), ("PA", "ACT_11_00"))
            for number, size in self._wire.confirmed(
                partial(self._wire.listing, request, codec.decode_size)
            )
        }

    def settings(self) -> list[Setting]:
        return [
            r.setting
            for area, r in PARAMETERS.values()
            if self._sizes.get((area, r.address)) == r.size
        ]

    def read_settings(self, names: Sequence[str]) -> dict[str, Value]:
        read = cache(self._wire.parameter)  # bit fields share a parameter
        values = {}
        for name in names:
            area, register = PARAMETERS[name]
            if (data := read(f"R{area}_{register.address:02X}")) is not None:
                values[name] = register.decode(data, "little")
        return values

    def write_settings(self, values: Mapping[str, Value]) -> None:
        def write(request: str) -> None:
            self._wire.act("ACT_82_00")
            self._wire.act(request)

        for name, value in values.items():
            _, register = PARAMETERS[name]
            present = self._wire.parameter(f"RFA_{register.address:02X}") if register.bits else b""
            data = register.encode(value, present or b"", "little")
            self._wire.retry(partial(write, f"WFA_{register.address:02X}_{data.hex().upper()}"))
