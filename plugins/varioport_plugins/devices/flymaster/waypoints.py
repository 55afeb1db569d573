"""A Flymaster's waypoints. None can be deleted over the cable, so none is sent needlessly."""

import math
import re
from collections import Counter
from collections.abc import Sequence
from dataclasses import replace
from functools import partial

from varioport import CapacityError, Dataset, InstrumentError, Kind, Position, Report, Waypoint
from varioport.findings import FindingType, Hint, Impact, translatable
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
_INSIDE_A_STEP = 2 / 60_000  # degrees; a listed step is 6 thousandths of a minute
_FITS_A_SENTENCE = re.compile(r"((?![$*,])[ -~])*")

_SKIPPED = FindingType(
    "flymaster-waypoint-skipped", Impact.SKIPPED, "waypoint skipped", "{text}: {cause}"
)
_NOT_REMOVED = FindingType(
    "flymaster-not-removed",
    Impact.ALTERED,
    "waypoints stay, as they can be deleted only in the instrument's menu",
    "{name}",
    hints=[Hint("Delete the waypoints that stay in the instrument's menu.")],
)
_CAPITALS = FindingType(
    "flymaster-capitals", Impact.MINOR, "the instrument holds names in capitals", "{item}"
)
_LANDING_FLAG_LOST = FindingType(
    "flymaster-landing-flag-lost",
    Impact.UNSUPPORTED,
    "the landing flag cannot be sent, so these waypoints are not marked as landing fields",
    "{name}",
    hints=[Hint("Mark the landing fields in the instrument's menu.")],
    strict=False,
)
_STORED_OTHERWISE = FindingType(
    "flymaster-stored-otherwise",
    Impact.FAILURE,
    "it stored {names} otherwise than sent",
    hints=[Hint("Check those waypoints in the instrument's menu.")],
)
_FULL = FindingType(
    "flymaster-full",
    Impact.FAILURE,
    "it takes no more waypoints. It may be full, or a model that holds none",
    hints=[Hint("Waypoints can be deleted only in the instrument's menu.")],
)
_KEPT_ITS_OWN = FindingType(
    "flymaster-kept-its-own",
    Impact.ALTERED,
    "it kept its own waypoint of this name",
    "{name}",
    hints=[Hint("Delete the old waypoint in the instrument's menu, and send the new one again.")],
)
_NAME_DOUBLED = FindingType(
    "flymaster-name-doubled",
    Impact.ALTERED,
    "it holds several waypoints of one name",
    "{name}: the one sent is at {lat:.5f},{lon:.5f}",
    hints=[Hint("Delete the wrong waypoint of that name in the instrument's menu.")],
)


def listed(wire: FlymasterWire, report: Report) -> list[FlymasterPoint]:
    points = []
    for line in wire.listing("PFMWPL,", "PFMWPL"):
        try:
            points.append(codec.decode_point(line))
        except ValueError as error:
            report.add(_SKIPPED(text=line, cause=error))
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


def _place_to_send(waypoint: Waypoint, old: FlymasterPoint | None) -> Position:
    """The waypoint's position, moved into the listed step if it is one that an old model listed.

    Such a model cuts its digits even when they are exact, so it would list it one step lower.
    """
    place = snapped(waypoint.position)
    if old and old.precision > codec.FINE and place == snapped(old.position):
        return snapped(Position(*(x + math.copysign(_INSIDE_A_STEP, x) for x in place)))
    return place


class WaypointUpload:
    """Plans one upload, and checks afterwards what the unit made of it."""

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

        # The unit keeps what a replacement would remove, so no made-up name may land on that.
        adding = replace(request, replace=())
        names = name_waypoints(
            dataset.waypoints, places, codec.NAMES, adding, self._report, is_known
        )
        for waypoint, name in names.items():
            self._plan_point(waypoint, name, request)
        sent = {point.name for point in self._points}
        left = [old.name for old in self._old if old.name.upper() not in sent]
        if Kind.WAYPOINTS in request.replace:
            self._report.extend(_NOT_REMOVED(name=name) for name in left)
        changes = [step.change for step in self._points.values()]
        total = len(self._old) + sum(change.action is Action.ADD for change in changes)
        result = as_dataset(list(self._points))
        memory = [Gauge(translatable("waypoints"), total, None)]
        return Plan(changes, self._apply, result=result, memory=memory)

    def _plan_point(self, waypoint: Waypoint, name: str, request: Request) -> None:
        alike = [point for point in self._old if point.name.upper() == name.upper()]
        old = min(alike, key=lambda p: distance(p.position, waypoint.position), default=None)
        if old and _is_at(old, waypoint) and waypoint.elevation in (None, old.elevation):
            height = old.elevation  # even one that could not be sent
        else:
            height = fit_elevation(
                waypoint,
                old.elevation if old else None,
                codec.ELEVATIONS,
                self._report,
                request.ground,
            )
        is_landing = waypoint.kind == _LANDING or bool(old and old.is_landing)
        point = FlymasterPoint(name.upper(), _place_to_send(waypoint, old), height, is_landing)
        if any(_is_at(other, point) for other in self._points):
            return
        action = Action.KEEP if _holds(alike, point) else Action.UPDATE if old else Action.ADD
        if action is Action.ADD and waypoint.name == name != point.name:
            self._report.add(_CAPITALS(item=waypoint))
        had_flag = bool(old and old.is_landing)
        gets_flag = had_flag if action is Action.KEEP else self._takes_landing_flag
        # Other uploads need no finding here: the core reports that waypoint kinds are not kept.
        if is_landing and not gets_flag and (request.restoring or had_flag):
            self._report.add(_LANDING_FLAG_LOST(name=point.name))
        point = point._replace(is_landing=is_landing and gets_flag)
        if old and not _is_at(old, point):
            report_move(old.name, old.position, point.position, self._report)
        change = Change(action, Kind.WAYPOINTS, point.name, sources=(waypoint,))
        self._points[point] = Step(
            change, partial(self._send, point), partial(_holds, wanted=point)
        )

    def _send(self, point: FlymasterPoint) -> None:
        if self._strays:  # each further try would leave another
            raise InstrumentError(_STORED_OTHERWISE(names=self._strays))
        request = codec.encode_point(point, with_landing=self._takes_landing_flag)
        self._unanswered = 0 if self._wire.is_acknowledged(request) else self._unanswered + 1
        if self._unanswered >= _MOST_UNANSWERED:
            raise CapacityError(_FULL())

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
                    self._report.add(_KEPT_ITS_OWN(name=point.name))
                elif len(alike) > 1:
                    lat, lon = point.position
                    self._report.add(_NAME_DOUBLED(name=point.name, lat=lat, lon=lon))
