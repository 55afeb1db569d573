"""Sends a unit as much of the desk's waypoints, task and airspace as it can hold."""

from collections.abc import Collection, Mapping
from dataclasses import dataclass, replace
from functools import cached_property
from statistics import median

from varioport._internal.desk.visit import Visit
from varioport._internal.instruments import upload
from varioport._internal.instruments.session import Session
from varioport._internal.kinds import describe
from varioport._internal.pipeline import api, sinks
from varioport._internal.pipeline.sources import Sources, listed
from varioport._internal.reporting.report import Level, Report
from varioport.errors import CapacityError, UsageError, VarioportError
from varioport.instrument import Action, Plan, State
from varioport.model import Dataset, Focus, Kind, Position, Waypoint
from varioport.toolkit.geodesy import distance
from varioport.toolkit.units import counted, distance_text

_KINDS = (Kind.WAYPOINTS, Kind.ROUTES, Kind.AIRSPACES)


@dataclass(frozen=True)
class Load:
    """What all units are sent.

    `unread` counts the records that its files lost, also where the caller read them beforehand.
    """

    dataset: Dataset
    unread: int = 0

    @classmethod
    def of(cls, sources: Sources, filters: Mapping[str, object] | None, report: Report) -> "Load":
        if not listed(sources):
            if filters:
                raise UsageError("filters apply to --load only")
            return cls(Dataset())
        dataset = api.read(sources, filters=filters, only=_KINDS, report=report)
        if not dataset:
            raise VarioportError("there are no waypoints, routes or airspaces to load")
        unread = sum(entry.level is Level.ERROR for entry in report.entries)
        return cls(_focused(_with_task(dataset, report)), unread)


def _with_task(dataset: Dataset, report: Report) -> Dataset:
    """The day's task is the one route with start times, or else the one with zones."""
    routes = dataset.routes
    timed = [route for route in routes if route.competition or route.gates]
    tasks = timed or [route for route in routes if any(point.zone for point in route.points)]
    if len(tasks) > 1:
        names = ", ".join(route.name for route in tasks)
        report.caution("no route goes in as the competition task; choose one with --route", names)
        return dataset
    return dataset.with_items(Kind.ROUTES, (replace(r, competition=r in tasks) for r in routes))


def _focused(dataset: Dataset) -> Dataset:
    """On the task, or else on the middle of the waypoints, unless a filter has chosen a place."""
    flown = [route for route in dataset.routes if route.competition] or dataset.routes
    course = tuple(waypoint.position for route in flown for waypoint in route.waypoints)
    places = [waypoint.position for waypoint in dataset.waypoints]
    if dataset.focus or not (course or places):
        return dataset
    if course:
        return replace(dataset, focus=Focus(course[0]), corridor=course)
    middle = Position(median(place.lat for place in places), median(place.lon for place in places))
    return replace(dataset, focus=Focus(min(places, key=lambda place: distance(place, middle))))


class Loader:
    def __init__(
        self, session: Session, load: Load, visit: Visit, *, replace: bool, yes: bool
    ) -> None:
        self._session, self._load, self._visit, self._yes = session, load, visit, yes
        self._delivery = sinks.Delivery(
            replace=replace, fit="nearest" if load.dataset.focus else "all"
        )

    def _has_place(self, kind: Kind) -> bool:
        why = self._session.lacks([kind]).get(kind)
        if why and (items := self._load.dataset.only([kind])):
            self._visit.notes.append(f"{describe(items)} not loaded ({why})")
        return not why

    def send_navigation(self) -> None:
        dataset = self._load.dataset.only([Kind.WAYPOINTS, Kind.ROUTES])
        if dataset.routes and not self._has_place(Kind.ROUTES):
            dataset = Dataset(waypoints=tuple(self._ranked))  # the pilot builds it from these
        if dataset.waypoints and not self._has_place(Kind.WAYPOINTS):
            dataset = dataset.only([Kind.ROUTES])
        if not dataset:
            return
        try:
            plan = self._plan_most(dataset)
        except VarioportError as error:
            if not (dataset.routes and dataset.waypoints):
                raise
            dataset = Dataset(waypoints=tuple(self._ranked))
            plan = self._plan_most(dataset)  # fails too, unless the task was the cause
            self._visit.problems.append(f"task: {error}")
        try:
            self._carry_out(plan)
        except CapacityError:
            self._finish_full(plan, dataset)

    @cached_property
    def _ranked(self) -> list[Waypoint]:
        """The task's points, then the others by their distance from these."""
        dataset = self._load.dataset
        listed = {(w.name, w.position): w for w in reversed(dataset.waypoints)}
        flown = {(w.name, w.position): w for route in dataset.routes for w in route.waypoints}
        course = dataset.corridor or ((dataset.focus.centre,) if dataset.focus else ())
        others = [waypoint for key, waypoint in listed.items() if key not in flown]
        others.sort(key=lambda w: min((distance(w.position, at) for at in course), default=0))
        return [listed.get(key, waypoint) for key, waypoint in flown.items()] + others

    def _plan_most(self, dataset: Dataset) -> Plan:
        if not dataset.waypoints:
            return self._plan(dataset)

        def first(count: int) -> Dataset:
            return replace(dataset, waypoints=tuple(self._ranked[:count]))

        total = len(self._ranked)
        if self._fits(first(total)):
            return self._plan(first(total))
        fitting, too_many = 0, total
        while too_many - fitting > 1:
            count = (fitting + too_many) // 2
            fitting, too_many = (count, too_many) if self._fits(first(count)) else (fitting, count)
        plan = self._plan(first(fitting or 1))
        self._visit.left_out.append(
            f"left out the farthest {total - fitting:,} of {counted(total, 'waypoint')}"
        )
        return plan

    def _fits(self, dataset: Dataset) -> bool:
        entries = self._session.report.entries
        known = len(entries)
        try:
            sinks.plan_upload(self._session, self._delivery, dataset)
        except CapacityError:
            return False
        finally:
            del entries[known:]
        return True

    def _finish_full(self, plan: Plan, dataset: Dataset) -> None:
        """Some units tell that they are full only when they refuse a waypoint."""
        sent = [
            c
            for c in plan.doing(Action.ADD, Action.UPDATE, Action.KEEP)
            if c.kind is Kind.WAYPOINTS
        ]
        missing = sum(c.action is not Action.KEEP and c.state is not State.DONE for c in sent)
        self._visit.loaded.append(counted(len(sent) - missing, "waypoint"))
        self._visit.left_out.append(f"left out {counted(missing, 'waypoint')}, as it is full")
        if dataset.routes:
            self._delivery = replace(self._delivery, replace=False)
            self._carry_out(self._plan(dataset.only([Kind.ROUTES])), [Kind.ROUTES])

    def send_airspace(self) -> None:
        dataset = self._load.dataset.only([Kind.AIRSPACES])
        if dataset and self._has_place(Kind.AIRSPACES):
            plan = self._plan(dataset)
            self._carry_out(plan)
            if left_out := len(plan.left_out.airspaces):
                self._visit.left_out.append(
                    f"left out {left_out:,} of {counted(len(dataset.airspaces), 'airspace')}"
                    + _reach(plan)
                )
        if self._load.unread and self._visit.loaded:
            unread = counted(self._load.unread, "record")
            self._visit.left_out.append(f"left out {unread} of the files, as unreadable")

    def _plan(self, dataset: Dataset) -> Plan:
        entries = self._session.report.entries
        known = len(entries)
        plan = sinks.plan_upload(self._session, self._delivery, dataset)
        if not plan.left_out.airspaces:
            skipped = (each.problem for each in entries[known:] if each.level is Level.ERROR)
            self._visit.left_out += dict.fromkeys(skipped)
        return plan

    def _carry_out(self, plan: Plan, told: Collection[Kind] = _KINDS) -> None:
        upload.carry_out(self._session, plan, yes=self._yes)
        for kind in told:
            items = plan.result.items(kind)
            if kind is Kind.ROUTES and len(items) == 1:
                self._visit.loaded.append("the task")
            elif items:
                self._visit.loaded.append(counted(len(items), kind.singular))


def _reach(plan: Plan) -> str:
    if not (coverage := plan.coverage):
        return ""
    if not coverage.radius:
        return " (some of them on the course itself)"
    return f" ({coverage.scope or 'airspace'} is complete within {distance_text(coverage.radius)})"
