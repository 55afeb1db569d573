"""A made-up instrument. It answers every line with one line: `ID`, `LIST` or `PUT name,lat,lon`."""

from collections.abc import Collection
from functools import partial

from varioport import CapacityError, Dataset, Kind, Position, Report, UsageError, Waypoint
from varioport.instrument import (
    Action,
    Change,
    Garbled,
    Identity,
    Link,
    Plan,
    Request,
    Step,
    deliver,
)
from varioport.toolkit.names import NameRules, fit_names

_CAPACITY = 50


class Pebble:
    names = NameRules(12, barred=",;")

    def __init__(self, link: Link, report: Report) -> None:
        self._link, self._report = link, report

    def _ask(self, request: str) -> str:
        def attempt() -> str:
            self._link.write(f"{request}\n".encode())
            checksum, _, answer = self._link.read_until(b"\n", 1.0, 4096)[:-1].partition(b" ")
            if checksum != b"%d" % sum(answer):
                raise Garbled("wrong checksum")
            return answer.decode()

        # After trouble, wait for the line to fall silent, so that no late answer is left over.
        return self._link.retry(attempt, lambda: self._link.drain(3, 30))

    def identify(self) -> Identity:
        return Identity("Pebble", self._ask("ID"), "1.0")

    def _stored(self) -> dict[str, Position]:
        rows = (row.split(",") for row in self._ask("LIST").split(";") if row)
        return {name: Position(float(lat), float(lon)) for name, lat, lon in rows}

    def read(self, kinds: Collection[Kind]) -> Dataset:
        return Dataset(tuple(Waypoint(*row) for row in self._stored().items()))

    def plan(self, dataset: Dataset, request: Request) -> Plan:
        stored = self._stored()
        names = fit_names([waypoint.name for waypoint in dataset.waypoints], self.names)
        if request.replace and stored.keys() - set(names):
            raise UsageError("the Pebble cannot remove waypoints")
        if len(stored.keys() | set(names)) > _CAPACITY:
            raise CapacityError(f"it holds {_CAPACITY} waypoints. Nothing was written")
        steps, result = [], []
        for waypoint, name in zip(dataset.waypoints, names, strict=True):
            if name != waypoint.name:
                self._report.warn("renamed to fit the instrument", f"{waypoint.name} > {name}")
            place = Position(*(round(degrees, 5) for degrees in waypoint.position))
            steps.append(self._step(name, place, stored.get(name)))
            result.append(Waypoint(name, place))
        needed = [step for step in steps if step.change.action is not Action.KEEP]
        apply = partial(deliver, needed, self._stored, self._report)
        return Plan([step.change for step in steps], apply, result=Dataset(tuple(result)))

    def _step(self, name: str, place: Position, old: Position | None) -> Step:
        action = Action.ADD if old is None else Action.KEEP if old == place else Action.UPDATE

        def send() -> None:
            self._ask(f"PUT {name},{place.lat:.5f},{place.lon:.5f}")

        change = Change(action, Kind.WAYPOINTS, name)
        return Step(change, send, lambda found: bool(found.get(name) == place))
