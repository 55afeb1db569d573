from collections.abc import Callable, Collection, Iterator, Mapping, Sequence

from varioport import Dataset, InstrumentError, Kind, Report
from varioport.instrument import (
    Busy,
    FlightEntry,
    Gauge,
    Identity,
    Link,
    Plan,
    Reading,
    Request,
    Setting,
    Status,
    Value,
    long_names,
)
from varioport_plugins.devices.compeo import codec, models, navigation
from varioport_plugins.devices.compeo.ctr import records
from varioport_plugins.devices.compeo.planner import NavigationPlanner
from varioport_plugins.devices.compeo.unit import CompeoUnit
from varioport_plugins.protocols.flytec import (
    downloads,
    duplicate_names,
    flight_book,
    unsupported_kinds,
)

_NAVIGATION = {Kind.WAYPOINTS, Kind.ROUTES}
_CYCLIC_BAUDS = (9600, 4800)
_NO_CTRS = "its firmware is too old for CTRs, or has no licence for them"


class Compeo:
    names = codec.NAMES

    def __init__(self, link: Link, report: Report) -> None:
        self._unit = CompeoUnit(link, report)
        self._wire = self._unit.wire

    def identify(self) -> Identity:
        return self._unit.identity

    def lacks(self, kinds: Collection[Kind]) -> dict[Kind, str]:
        return {k: _NO_CTRS for k in kinds if k is Kind.AIRSPACES and not self._unit.holds_ctrs}

    def status(self) -> Status:
        unit, ctr_gauges = self._unit, []
        if unit.holds_ctrs:
            memory = unit.ctr_memory()
            used = sum(records.elements(ctr) for ctr in unit.ctrs().values())
            ctr_gauges = [
                Gauge("CTRs", memory.stored, memory.most),
                Gauge("elements", used, used + memory.free_elements),
            ]
        gauges = [
            Gauge("waypoints", len(unit.waypoints()), models.MAX_WAYPOINTS),
            Gauge("routes", len(unit.routes()), models.MAX_ROUTES),
        ]
        abilities = {
            "CTRs": unit.holds_ctrs,
            "settings": unit.memory.exists,
            "flight book, deleting": unit.can_delete,
        }
        lacking = ", ".join(name for name, is_there in abilities.items() if not is_there)
        return Status({"lacks": lacking} if lacking else {}, gauges + ctr_gauges)

    def read(self, kinds: Collection[Kind]) -> Dataset:
        unit = self._unit
        dataset = navigation.read(unit, kinds) if _NAVIGATION & set(kinds) else Dataset()
        kinds = unsupported_kinds.readable(kinds, self.lacks(kinds), unit.report)
        ctrs = unit.ctrs().values() if Kind.AIRSPACES in kinds else ()
        airspaces = [each for ctr in ctrs for each in records.airspaces(ctr, unit.report)]
        for kind in kinds:
            duplicate_names.report_duplicates(kind, unit.real_names[kind], unit.report)
        return dataset.with_items(Kind.AIRSPACES, airspaces)

    def plan(self, dataset: Dataset, request: Request) -> Plan:
        lacking = self.lacks({*dataset.kinds, *request.replace})
        dataset, request = unsupported_kinds.writable(dataset, request, lacking, self._unit.report)
        concerned = {*dataset.kinds, *request.replace}
        plans = []
        if concerned & _NAVIGATION or request.options["competition"]:
            plans.append(NavigationPlanner(self._unit, dataset, request).plan())
        if Kind.AIRSPACES in concerned:
            from varioport_plugins.devices.compeo.ctr.upload import CtrPlanner  # needs shapely

            plans.append(CtrPlanner(self._unit, dataset, request).plan())
        return Plan.joined(plans)

    def plan_delete(self, kind: Kind, names: Sequence[str] | None) -> Plan:
        if kind is Kind.TRACKS:
            raise InstrumentError("its protocol cannot delete flights; use the instrument's menu")
        if self.lacks([kind]):
            raise InstrumentError(f"it holds no {kind}: {_NO_CTRS}")
        return navigation.plan_delete(self._unit, kind, names)

    def flights(self) -> list[FlightEntry]:
        if (book := self._unit.flight_book()) is None:
            raise Busy(
                "its firmware has no flight book. Open a flight on its flight analysis page, and "
                "get that one with `varioport convert --flight shown`"
            )
        logged = {index: flight_book.LoggedFlight(*flight) for index, flight in enumerate(book)}
        starts = [start for start, _ in book]
        names = long_names(starts, self._unit.model.maker, self._unit.identity.serial)
        return flight_book.entries(logged, names)

    def download(self, flight: FlightEntry, progress: Callable[[float], None]) -> bytes:
        watch = downloads.watcher(flight, progress)
        if not (data := self._fetch(f"PBRTR,{flight.index:02}", watch, flight.filename)):
            raise InstrumentError("it sent an empty flight")
        return data

    def download_shown(self) -> bytes:
        if not (data := self._fetch("PBRIGC,", lambda line: None, "")):
            raise InstrumentError(
                "no flight is on its screen; open one on the flight analysis page"
            )
        return data

    def _fetch(self, request: str, watch: Callable[[bytes], None], name: str) -> bytes:
        def attempt() -> bytes:
            lines = []
            for line in self._wire.lines(request):
                lines.append(line)
                watch(line)
            return b"".join(lines)

        return downloads.fetch_whole(attempt, self._wire.resynchronise, name, self._unit.report)

    def settings(self) -> list[Setting]:
        if not self._unit.memory.exists:
            self._unit.report.note("its firmware gives no access to its settings")
            return []
        return [register.setting for register in self._unit.memory.registers.values()]

    def read_settings(self, names: Sequence[str]) -> dict[str, Value]:
        return self._unit.memory.read(names)

    def write_settings(self, values: Mapping[str, Value]) -> None:
        self._unit.memory.write(values)

    def stream(self) -> Iterator[Reading | None]:
        from varioport_plugins.protocols.nmea.live import listen
        from varioport_plugins.protocols.nmea.messages import Fix

        self._unit.report.announce("A Compeo sends live data only with its menu closed and GPS on.")
        return listen(self._wire.link, _CYCLIC_BAUDS, heartbeat=Fix)
