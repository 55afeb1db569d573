"""The driver of the Flymaster instruments."""

from collections import Counter
from collections.abc import Callable, Collection
from functools import cached_property

from varioport import Dataset, InstrumentError, Kind, Report
from varioport.findings import FindingType, Hint, Impact, Message, Text, translatable
from varioport.instrument import (
    FlightEntry,
    Gauge,
    Identity,
    Link,
    LinkTrouble,
    Plan,
    Request,
    Silence,
    Status,
)
from varioport_plugins.devices.flymaster import codec, packets, sectors, waypoints
from varioport_plugins.devices.flymaster.recording import MAKER, Recording
from varioport_plugins.devices.flymaster.wire import ABORT, FlymasterWire

_TRIES = 5
_UNSIGNED = FindingType(
    "flymaster-unsigned",
    Impact.NOTICE,
    "flights from a Flymaster come without a signature",
    hints=[Hint("For a league or a record, download them with Flymaster's own program.")],
    strict=True,
)
_SAME_START = FindingType(
    "flymaster-same-start",
    Impact.CAUTION,
    "flights are listed with the same start, and only one can be asked for",
    "{start:%Y-%m-%d %H:%M:%S}",
    strict=True,
)
_FLIGHT_SKIPPED = FindingType(
    "flymaster-flight-skipped", Impact.SKIPPED, "flight skipped", "{text}: {cause}"
)
_LIST_SHORT = FindingType(
    "flymaster-list-short", Impact.ALTERED, "it counts {total} flights, but lists only {listed}"
)


class Flymaster:
    """Reads and writes waypoints, and builds IGC files from the fixes that it downloads."""

    names = codec.NAMES

    def __init__(self, link: Link, report: Report) -> None:
        self._wire, self._report = FlymasterWire(link), report
        self._asks_for_sectors = True
        self._stamps: dict[FlightEntry, str] = {}
        self._has_stopped_live_data = self._has_told_unsigned = self._reads_coarsely = False

    @cached_property
    def _identity(self) -> Identity:
        identity = self._wire.identify()
        if identity.model.endswith("F1") or self._wire.heard_live_data:
            self._has_stopped_live_data = True
            self._wire.send("PFMDNL,")
        return identity

    @property
    def _is_sd(self) -> bool:
        return any(series in self._identity.model.upper() for series in ("SD", "LS"))

    @property
    def _is_b1(self) -> bool:
        """It alone is known to get the landing flag, and to list flights in local time."""
        return self._identity.model.upper().startswith("B1")

    @property
    def precision(self) -> float:
        """The metres by which a position that it lists may be off."""
        return codec.FINE if self._is_sd and not self._reads_coarsely else codec.COARSE

    def identify(self) -> Identity:
        return self._identity

    def close(self) -> None:
        if self._has_stopped_live_data:
            self._wire.send("PFMNAV,")

    def status(self) -> Status:
        count = len(waypoints.listed(self._wire, Report()))
        facts: dict[str, Text] = {
            translatable("free memory"): translatable("the protocol cannot tell")
        }
        return Status(facts, [Gauge(translatable("waypoints"), count, None)])

    def read(self, kinds: Collection[Kind]) -> Dataset:
        points = waypoints.listed(self._wire, self._report) if Kind.WAYPOINTS in kinds else []
        self._reads_coarsely |= any(point.precision > codec.FINE for point in points)
        return waypoints.as_dataset(points)

    def plan(self, dataset: Dataset, request: Request) -> Plan:
        upload = waypoints.WaypointUpload(self._wire, self._report, takes_landing_flag=self._is_b1)
        return upload.plan(dataset, request)

    def flights(self) -> list[FlightEntry]:
        entries: list[FlightEntry] = []
        uses: Counter[str] = Counter()
        for flight in self._flight_list():
            uses[flight.stamp] += 1
            # A list may be in local time, so only the name can say which flight a file is.
            stem = f"{flight.start:%Y-%m-%d-%H%M%S}-{MAKER}-{self._identity.serial}"
            name = f"{stem}-{uses[flight.stamp]:02}.igc"
            facts = {translatable("clock"): translatable("local")} if self._is_b1 else {}
            entry = FlightEntry(
                len(entries), flight.start, flight.duration, name, facts, checksummed=True
            )
            self._stamps[entry] = flight.stamp
            entries.append(entry)
            if uses[flight.stamp] == 2:
                self._report.add(_SAME_START(start=flight.start))
        return entries

    def _flight_list(self) -> list[codec.ListedFlight]:
        def is_whole(lines: list[str]) -> bool:
            return bool(lines) and lines[0].partition(",")[0].lstrip("0 ") == str(len(lines))

        book = []
        lines = self._wire.listing("PFMDNL,LST,", "PFMLST", is_whole)
        for line in lines:
            try:
                book.append(codec.decode_flight(line))
            except ValueError as error:
                self._report.add(_FLIGHT_SKIPPED(text=line, cause=error))
        if book and book[0].total > len(lines):
            self._report.add(_LIST_SHORT(total=book[0].total, listed=len(lines)))
        return [flight for flight in book if flight.total]

    def download(self, flight: FlightEntry, progress: Callable[[float], None]) -> bytes:
        def watch(seconds: int) -> None:
            progress(min(max(seconds, 0) / max(flight.duration.total_seconds(), 1), 0.99))

        if flight not in self._stamps:
            self.flights()
        if flight not in self._stamps:
            raise InstrumentError(
                Message("its flight book has no flight {name}", name=flight.filename)
            )
        recording = self._fetch(self._stamps[flight], watch)
        data = recording.igc(self._identity, flight.filename, self._report)
        if not self._has_told_unsigned:
            self._has_told_unsigned = True
            self._report.add(_UNSIGNED())
        return data

    def _fetch(self, stamp: str, watch: Callable[[int], None]) -> Recording:
        """An SD model that gives no sectors may still give packets."""
        link = self._wire.link
        ways = [("2", sectors.receive)] if self._is_sd and self._asks_for_sectors else []
        ways += [("", packets.receive)]
        troubles: list[LinkTrouble] = []
        for mode, receive in ways:
            for _ in range(_TRIES):
                link.drain(0.1, 3)
                self._wire.send(f"PFMDNL,{stamp},{mode}")
                try:
                    recording = receive(link, watch)
                except LinkTrouble as trouble:
                    troubles.append(trouble)
                    link.write(ABORT)
                    self._wire.resynchronise()
                except KeyboardInterrupt:
                    link.write(ABORT)
                    raise
                else:
                    self._asks_for_sectors = receive is sectors.receive
                    return recording
        telling = next((each for each in troubles if not isinstance(each, Silence)), troubles[-1])
        raise InstrumentError(
            Message(
                "the flight did not come whole in {tries} tries ({cause})",
                tries=len(troubles),
                cause=telling,
            )
        )
