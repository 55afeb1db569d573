"""The driver of the Compeo family."""

from collections.abc import Callable, Collection, Iterator, Mapping, Sequence
from dataclasses import replace
from functools import partial

from varioport import Dataset, InstrumentError, Kind, Report
from varioport.findings import (
    CommandRef,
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
from varioport_plugins.devices.compeo import codec, navigation
from varioport_plugins.devices.compeo.ctr import records
from varioport_plugins.devices.compeo.planner import NavigationPlanner
from varioport_plugins.devices.compeo.unit import CompeoUnit
from varioport_plugins.protocols import flytec
from varioport_plugins.protocols.flytec import report_duplicates

_NAVIGATION = {Kind.WAYPOINTS, Kind.ROUTES}
_CYCLIC_BAUDS = (9600, 4800)
_NO_CTRS = Message("its firmware is too old for CTRs, or has no licence for them")
_NO_FLIGHT_BOOK = FindingType(
    "compeo-no-flight-book",
    Impact.FAILURE,
    "its firmware has no flight book",
    hints=[
        Hint(
            "Open a flight on its flight analysis page, and get that one with {command}.",
            command=CommandRef("convert", options=(OptionRef("flight", "shown"),)),
        )
    ],
)
_NO_SETTINGS = FindingType(
    "compeo-no-settings", Impact.NOTICE, "its firmware gives no access to its settings"
)
_REFITTED = FindingType(
    "compeo-backup-refitted",
    Impact.NOTE,
    "the backup is of a {model}, so its arcs and circles are fitted to this model",
)


class Compeo:
    """Reads and writes waypoints, routes, CTRs and settings, and downloads flights."""

    names = codec.NAMES

    def __init__(self, link: Link, report: Report) -> None:
        self._unit = CompeoUnit(link, report)
        self._wire = self._unit.wire

    def identify(self) -> Identity:
        return self._unit.identity

    def lacks(self, kinds: Collection[Kind]) -> dict[Kind, Text]:
        return {k: _NO_CTRS for k in kinds if k is Kind.AIRSPACES and not self._unit.holds_ctrs}

    def status(self) -> Status:
        unit, ctr_gauges = self._unit, []
        if unit.holds_ctrs:
            memory = unit.ctr_memory()
            used = sum(records.elements(ctr) for ctr in unit.ctrs().values())
            ctr_gauges = [
                Gauge(translatable("CTRs"), memory.stored, memory.most),
                Gauge(translatable("elements"), used, used + memory.free_elements),
            ]
        gauges = [
            Gauge(translatable("waypoints"), len(unit.waypoints()), codec.MAX_WAYPOINTS),
            Gauge(translatable("routes"), len(unit.routes()), codec.MAX_ROUTES),
        ]
        abilities = {
            Message("CTRs"): unit.holds_ctrs,
            Message("settings"): unit.has_memory_access,
            Message("flight book, deleting"): unit.can_delete,
        }
        facts: dict[str, Text] = {}
        if lacking := [name for name, is_there in abilities.items() if not is_there]:
            facts[translatable("lacks")] = Message("{features}", features=lacking)
        return Status(facts, gauges + ctr_gauges)

    def read(self, kinds: Collection[Kind]) -> Dataset:
        unit = self._unit
        dataset = navigation.read(unit, kinds) if _NAVIGATION & set(kinds) else Dataset()
        kinds = flytec.readable(kinds, self.lacks(kinds), unit.report)
        ctrs = unit.ctrs().values() if Kind.AIRSPACES in kinds else ()
        airspaces = [each for ctr in ctrs for each in records.airspaces(ctr, unit.report)]
        for kind in kinds:
            report_duplicates(kind, unit.real_names[kind], unit.report)
        return dataset.with_items(Kind.AIRSPACES, airspaces)

    def plan(self, dataset: Dataset, request: Request) -> Plan:
        lacking = self.lacks({*dataset.kinds, *request.replace})
        dataset, request = flytec.writable(dataset, request, lacking, self._unit.report)
        concerned = {*dataset.kinds, *request.replace}
        plans = []
        if concerned & _NAVIGATION:
            plans.append(NavigationPlanner(self._unit, dataset, request).plan())
        if Kind.AIRSPACES in concerned:
            from varioport_plugins.devices.compeo.ctr.upload import CtrPlanner  # needs shapely

            if source := self._other_model(dataset, request):
                self._unit.report.add(_REFITTED(model=source.model))
                request = replace(request, restoring=False)
            plans.append(CtrPlanner(self._unit, dataset, request).plan())
        return Plan.joined(plans)

    def _other_model(self, dataset: Dataset, request: Request) -> Identity | None:
        """The unit that a backup is of, if that is another model with curves that this one lacks.

        A backup of the same model is restored as it is, whatever once put the curves there.
        """
        source, model = request.backup_identity, self._unit.model
        if source is None or codec.model_of(source).series == model.series:
            return None
        boundaries = (airspace.boundary for airspace in dataset.airspaces)
        return None if all(map(model.holds, boundaries)) else source

    def plan_delete(self, kind: Kind, names: Sequence[str] | None) -> Plan:
        if kind is Kind.TRACKS:
            raise InstrumentError(
                Message("its protocol cannot delete flights; use the instrument's menu")
            )
        if self.lacks([kind]):
            raise InstrumentError(flytec.UNSUPPORTED(kind=kind_name(kind), reason=_NO_CTRS))
        return navigation.plan_delete(self._unit, kind, names)

    def flights(self) -> list[FlightEntry]:
        if (book := self._unit.flight_book()) is None:
            raise Busy(_NO_FLIGHT_BOOK())
        logged = {index: flytec.LoggedFlight(*flight) for index, flight in enumerate(book)}
        starts = [start for start, _ in book]
        names = long_names(starts, self._unit.model.maker, self._unit.identity.serial)
        return flytec.entries(logged, names)

    def download(self, flight: FlightEntry, progress: Callable[[float], None]) -> bytes:
        watch = flytec.watcher(flight, progress)
        attempt = partial(self._wire.flight, f"PBRTR,{flight.index:02}", watch)
        if not (data := self._fetch(attempt, flight.filename)):
            raise InstrumentError(Message("it sent an empty flight"))
        return data

    def download_shown(self) -> bytes:
        if not (data := self._fetch(self._unit.shown_flight, "")):
            raise InstrumentError(
                Message("no flight is on its screen; open one on the flight analysis page")
            )
        return data

    def _fetch(self, attempt: Callable[[], bytes], name: str) -> bytes:
        return flytec.fetch_whole(attempt, self._wire.resynchronise, name, self._unit.report)

    def settings(self) -> list[Setting]:
        if not self._unit.has_memory_access:
            self._unit.report.add(_NO_SETTINGS())
            return []
        return [register.setting for register in self._unit.memory.registers.values()]

    def read_settings(self, names: Sequence[str]) -> dict[str, Value]:
        return self._unit.memory.read(names)

    def write_settings(self, values: Mapping[str, Value]) -> None:
        self._unit.memory.write(values)

    def stream(self) -> Iterator[Reading | None]:
        from varioport_plugins.protocols.nmea.live import listen
        from varioport_plugins.protocols.nmea.messages import Fix

        self._unit.report.tell(
            Message("A Compeo sends live data only with its menu closed and GPS on.")
        )
        return listen(self._wire.link, _CYCLIC_BAUDS, heartbeat=Fix)
