from collections.abc import Callable, Collection, Mapping, Sequence
from functools import cache, cached_property, partial

from varioport import Dataset, InstrumentError, Kind, Report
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
from varioport_plugins.devices.flytec6015.navigation import Navigation
from varioport_plugins.devices.flytec6015.parameters import PARAMETERS
from varioport_plugins.devices.flytec6015.wire import Wire
from varioport_plugins.families.flytec import downloads


class Flytec6015:
    names = codec.NAMES

    def __init__(self, link: Link, report: Report) -> None:
        self._wire = Wire(link)
        self._navigation = Navigation(self._wire, report)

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

    def status(self) -> Status:
        count = len(self.read([Kind.WAYPOINTS]).waypoints)
        return Status(
            {"free memory": "the protocol cannot tell"}, [Gauge("waypoints", count, None)]
        )

    def read(self, kinds: Collection[Kind]) -> Dataset:
        return self._navigation.read(kinds)

    def plan(self, dataset: Dataset, request: Request) -> Plan:
        return self._navigation.plan(dataset, request)

    def plan_delete(self, kind: Kind, names: Sequence[str] | None) -> Plan:
        if kind is Kind.AIRSPACES:
            raise InstrumentError("the 6015 holds no airspace")
        if kind is not Kind.TRACKS:
            return self._navigation.plan_delete(kind, names)
        if names is not None:
            raise InstrumentError("the 6015 can only erase all its flights at once; give --all")
        changes = [Change(Action.REMOVE, kind, flight.filename) for flight in self.flights()]

        def apply() -> None:
            for change in changes:
                change.state = State.UNCONFIRMED
            self._wire.retry(partial(self._wire.act, "ACT_22_00", patience=10))
            left = self.flights()
            for change in changes:
                change.state = State.FAILED if left else State.DONE
            if left:
                raise InstrumentError("the flights are still there")

        return Plan(changes, apply)

    def flights(self) -> list[FlightEntry]:
        book = self._wire.confirmed(partial(self._wire.listing, "ACT_20_00", codec.decode_flight))
        starts = [flight.start for _, flight in book]
        names = long_names(starts, "FLY", self._identity.serial)
        return [
            FlightEntry(index, flight.start, flight.duration, name, flight.facts)
            for (index, flight), name in zip(book, names, strict=True)
        ]

    def download(self, flight: FlightEntry, progress: Callable[[float], None]) -> bytes:
        attempt = partial(self._wire.flight, flight.index, downloads.watcher(flight, progress))
        return downloads.fetch_whole(attempt, self._wire.resynchronise)

    @cached_property
    def _sizes(self) -> dict[tuple[str, int], int]:
        """What this firmware really has."""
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
