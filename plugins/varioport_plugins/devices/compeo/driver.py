from collections.abc import Callable, Collection, Iterator, Mapping, Sequence

from varioport import Dataset, InstrumentError, Kind, Report
from varioport.instrument import (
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
    find_stored,
    long_names,
)
from varioport_plugins.devices.compeo import codec, models, navigation
from varioport_plugins.devices.compeo.ctr import records
from varioport_plugins.devices.compeo.removal import Removal
from varioport_plugins.devices.compeo.unit import Unit
from varioport_plugins.families.flytec import downloads

_NAVIGATION = {Kind.WAYPOINTS, Kind.ROUTES}
_CYCLIC_BAUDS = (9600, 4800)


class Compeo:
    names = codec.NAMES

    def __init__(self, link: Link, report: Report) -> None:
        self._unit = Unit(link, report)
        self._wire = self._unit.wire

    def identify(self) -> Identity:
        return self._unit.identity

    def status(self) -> Status:
        unit = self._unit
        memory = unit.ctr_memory()
        used = sum(records.elements(ctr) for ctr in unit.ctrs().values())
        gauges = [
            Gauge("waypoints", len(unit.waypoints()), models.MAX_WAYPOINTS),
            Gauge("routes", len(unit.routes()), models.MAX_ROUTES),
            Gauge("CTRs", memory.stored, memory.most),
            Gauge("elements", used, used + memory.free_elements),
        ]
        return Status({}, gauges)

    def read(self, kinds: Collection[Kind]) -> Dataset:
        dataset = navigation.read(self._unit, kinds) if _NAVIGATION & set(kinds) else Dataset()
        ctrs = self._unit.ctrs().values() if Kind.AIRSPACES in kinds else ()
        airspaces = [each for ctr in ctrs for each in records.airspaces(ctr, self._unit.report)]
        return dataset.with_items(Kind.AIRSPACES, airspaces)

    def plan(self, dataset: Dataset, request: Request) -> Plan:
        concerned = {*dataset.kinds, *request.replace}
        plans = []
        if concerned & _NAVIGATION or request.options["competition"]:
            plans.append(navigation.NavigationPlanner(self._unit, dataset, request).plan())
        if Kind.AIRSPACES in concerned:
            from varioport_plugins.devices.compeo.ctr.upload import CtrPlanner  # needs shapely

            plans.append(CtrPlanner(self._unit, dataset, request).plan())
        return Plan.joined(plans)

    def plan_delete(self, kind: Kind, names: Sequence[str] | None) -> Plan:
        if kind is Kind.TRACKS:
            raise InstrumentError("its protocol cannot delete flights; use the instrument's menu")
        if kind in _NAVIGATION:
            return navigation.plan_delete(self._unit, kind, names)
        chosen = find_stored(names, self._unit.ctrs(), "CTR")
        removal = Removal(self._unit, kind, chosen, everything=names is None)
        return Plan(removal.changes, removal.apply)

    def flights(self) -> list[FlightEntry]:
        book = self._wire.ask("PBRTL,", codec.decode_flights)
        starts = [start for start, _ in book]
        names = long_names(starts, self._unit.model.maker, self._unit.identity.serial)
        return [FlightEntry(index, *book[index], name) for index, name in enumerate(names)]

    def download(self, flight: FlightEntry, progress: Callable[[float], None]) -> bytes:
        watch = downloads.watcher(flight, progress)
        return self._fetch(f"PBRTR,{flight.index:02}", watch, "it sent an empty flight")

    def download_shown(self) -> bytes:
        advice = "no flight is on its screen; open one on the flight analysis page"
        return self._fetch("PBRIGC,", lambda line: None, advice)

    def _fetch(self, request: str, watch: Callable[[bytes], None], if_empty: str) -> bytes:
        def attempt() -> bytes:
            lines = []
            for line in self._wire.lines(request):
                lines.append(line)
                watch(line)
            return b"".join(lines)

        data = downloads.fetch_whole(attempt, self._wire.resynchronise)
        if not data:
            raise InstrumentError(if_empty)
        if b"\nG" not in data:
            self._unit.report.warn(
                "the instrument sent the flight without a signature, twice alike"
            )
        return data

    def settings(self) -> list[Setting]:
        return [register.setting for register in self._unit.memory.registers.values()]

    def read_settings(self, names: Sequence[str]) -> dict[str, Value]:
        return self._unit.memory.read(names)

    def write_settings(self, values: Mapping[str, Value]) -> None:
        self._unit.memory.write(values)

    def stream(self) -> Iterator[Reading | None]:
        from varioport_plugins.families.nmea.live import listen
        from varioport_plugins.families.nmea.messages import Fix

        self._unit.report.announce("A Compeo sends live data only with its menu closed and GPS on.")
        return listen(self._wire.link, _CYCLIC_BAUDS, heartbeat=Fix)
