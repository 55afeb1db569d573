"""Waypoints. None can be deleted over the cable, so nothing is sent that may not be needed."""

import re
from collections import Counter
from collections.abc import Sequence
from functools import partial

from varioport import CapacityError, Dataset, InstrumentError, Kind, Report, Waypoint
from varioport.instrument import (
    Action,
    Change,
    Gauge,
    Plan,
    Request,
    State,
    Step,
    deliver,
    fit_elevation,
    name_waypoints,
    needed,
    report_move,
)
from varioport.toolkit.coordinates import snapped
from varioport.toolkit.geodesy import distance
from varioport_plugins.devices.flymaster import codec
from varioport_plugins.devices.flymaster.codec import FlymasterPoint
from varioport_plugins.devices.flymaster.wire import FlymasterWire

_LANDING = "outlanding"
_MOST_UNANSWERED = 3
_FITS_A_SENTENCE = re.compile(r"((?![$*,])[ -~])*")
_BY_HAND = "in the instrument's menu"


def listed(wire: FlymasterWire, report: Report) -> list[FlymasterPoint]:
    points = []
    for line in wire.listing("PFMWPL,", "PFMWPL"):
        try:
            points.append(codec.decode_point(line))
        except ValueError as error:
            report.error("waypoint skipped", f"{line}: {error}")
    return points


def as_dataset(points: Sequence[FlymasterPoint]) -> Dataset:
    return Dataset.of(
        Waypoint(p.name, p.position, float(p.elevation), kind=_LANDING if p.is_landing else None)
        for p in points
    )


def _is_at(stored: FlymasterPoint, wanted: FlymasterPoint | Waypoint) -> bool:
    is_named_so = stored.name.upper() == wanted.name.upper()
    return is_named_so and distance(stored.position, wanted.position) <= stored.precision


def _holds(stored: Sequence[FlymasterPoint], wanted: FlymasterPoint) -> bool:
    return any(_is_at(each, wanted) and each.elevation == wanted.elevation for each in stored)


class WaypointUpload:
    def __init__(self, wire: FlymasterWire, report: Report, *, takes_landing_flag: bool) -> None:
        self._wire, self._report, self._takes_landing_flag = wire, report, takes_landing_flag
        self._old = self._found = listed(wire, Report())
        self._points: dict[FlymasterPoint, Step] = {}
        self._strays: list[str] = []
        self._unanswered = 0

    def plan(self, dataset: Dataset, request: Request) -> Plan:
        places = {point.name: point.position for point in self._old}
        uses = Counter(waypoint.name.upper() for waypoint in dataset.waypoints)

        def is_known(waypoint: Waypoint) -> bool:
            """A name that the unit holds is one that it takes, whatever its signs."""
            name = waypoint.name.upper()
            if _FITS_A_SENTENCE.fullmatch(name) and uses[name] == 1 and name in places:
                return True
            elevations = [point.elevation for point in self._old if _is_at(point, waypoint)]
            return bool(elevations) and waypoint.elevation in (None, *elevations)

        # The unit keeps what --replace would remove, so no made-up name may land on that.
        adding = request._replace(replace=())
        names = name_waypoints(
            dataset.waypoints, places, codec.NAMES, adding, self._report, is_known
        )
        for waypoint, name in names.items():
            self._plan_point(waypoint, name)
        sent = {point.name for point in self._points}
        left = [old.name for old in self._old if old.name.upper() not in sent]
        if Kind.WAYPOINTS in request.replace and left:
            self._report.warn(
                f"waypoints stay, as they can be deleted only {_BY_HAND}", ", ".join(left)
            )
        changes = [step.change for step in self._points.values()]
        total = len(self._old) + sum(change.action is Action.ADD for change in changes)
        result = as_dataset(list(self._points))
        return Plan(changes, self._apply, result=result, memory=[Gauge("waypoints", total, None)])

    def _plan_point(self, waypoint: Waypoint, name: str) -> None:
        alike = [point for point in self._old if point.name.upper() == name.upper()]
        old = min(alike, key=lambda p: distance(p.position, waypoint.position), default=None)
        if old and _is_at(old, waypoint) and waypoint.elevation in (None, old.elevation):
            height = old.elevation  # even one that could not be sent
        else:
            height = fit_elevation(
                waypoint, old.elevation if old else None, codec.ELEVATIONS, self._report
            )
        is_landing = waypoint.kind == _LANDING or bool(old and old.is_landing)
        point = FlymasterPoint(name.upper(), snapped(waypoint.position), height, is_landing)
        if any(_is_at(other, point) for other in self._points):
            return
        action = Action.KEEP if _holds(alike, point) else Action.UPDATE if old else Action.ADD
        if action is Action.ADD and waypoint.name == name != point.name:
            self._report.adjust("the instrument holds names in capitals", name)
        if old and not _is_at(old, point):
            report_move(old.name, old.position, point.position, self._report)
        change = Change(action, Kind.WAYPOINTS, point.name, sources=(waypoint,))
        self._points[point] = Step(
            change, partial(self._send, point), partial(_holds, wanted=point)
        )

    def _send(self, point: FlymasterPoint) -> None:
        if self._strays:  # each further try would leave another
            raise InstrumentError(
                f"it stored {', '.join(self._strays)} otherwise than sent; check that {_BY_HAND}"
            )
        request = codec.encode_point(point, with_landing=self._takes_landing_flag)
        self._unanswered = 0 if self._wire.is_acknowledged(request) else self._unanswered + 1
        if self._unanswered >= _MOST_UNANSWERED:
            raise CapacityError(
                "it takes no more waypoints. It may be full, or a model that holds none; "
                f"waypoints are deleted {_BY_HAND}"
            )

    def _read_back(self) -> list[FlymasterPoint]:
        self._found = listed(self._wire, Report())
        self._strays = [
            stored.name
            for stored in self._found
            if stored not in self._old and not any(_holds([stored], p) for p in self._points)
        ]
        return self._found

    def _apply(self) -> None:
        """No source says what a unit does with a name that it holds, so this finds out."""
        try:
            deliver(needed(self._points.values()), self._read_back, self._report)
        finally:
            for point, (change, _, _) in self._points.items():
                alike = [each for each in self._found if each.name.upper() == point.name]
                if change.action is Action.UPDATE and change.state is State.FAILED:
                    problem = f"it kept its own waypoint of this name; delete that {_BY_HAND} first"
                    self._report.warn(problem, point.name)
                elif len(alike) > 1:
                    self._report.warn(
                        f"it holds several waypoints of one name; delete the wrong one {_BY_HAND}",
                        "{}: the one sent is at {:.5f},{:.5f}".format(point.name, *point.position),
                    )
