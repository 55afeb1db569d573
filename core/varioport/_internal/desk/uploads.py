"""Sends one instrument as much of the desk's waypoints, task and airspace as it can hold."""

from dataclasses import replace

from varioport._internal.desk import findings
from varioport._internal.desk.load import DeskLoad
from varioport._internal.instruments import upload
from varioport._internal.instruments.session import Session
from varioport._internal.pipeline import sinks
from varioport.errors import CapacityError, VarioportError
from varioport.findings import count_of
from varioport.instrument import Action, Full, Plan, State
from varioport.model import Dataset, Kind


class DeskUploader:
    """`loaded` gets the number of items of each kind that has arrived."""

    def __init__(self, session: Session, load: DeskLoad, delivery: sinks.Delivery) -> None:
        self._session, self._report, self._load = session, session.report, load
        # The organiser's consent does not reach as far as a task file of the pilot's own.
        options = {"overwrite": False, **delivery.options}
        if not any(route.competition for route in load.dataset.routes):
            options["competition"] = False  # that was settled once, for all pilots
        declared = {option.name for option in session.device.write_options}
        self._delivery = replace(delivery, options={n: options[n] for n in declared & set(options)})
        self.loaded: dict[Kind, int] = {}

    def send_navigation(self) -> None:
        """The task and the waypoints. If the task is refused, its points are still sent."""
        dataset = self._load.dataset.only([Kind.WAYPOINTS, Kind.ROUTES])
        listed = {(each.name, each.position): each for each in [*dataset.all_waypoints][::-1]}
        points_only = replace(dataset, waypoints=tuple(listed.values())[::-1], routes=())
        if dataset.routes and not self._has_place(Kind.ROUTES):
            dataset = points_only  # the pilot builds the task from these
        if dataset.waypoints and not self._has_place(Kind.WAYPOINTS):
            dataset = dataset.only([Kind.ROUTES])
        if not dataset:
            return
        if dataset.waypoints:
            dataset = replace(dataset, waypoints=points_only.waypoints)
        try:
            plan = self._plan(dataset)
        except VarioportError as error:
            if not (dataset.routes and dataset.waypoints):
                raise
            dataset = points_only
            plan = self._plan(dataset)  # fails too, unless the task was the cause
            self._report.add(findings.TASK_FAILED(cause=error.finding.at(None)))
        try:
            self._carry_out(plan)
        except Full:  # its capacity is known now
            self._carry_out(self._plan(dataset))
        except CapacityError:
            self._count_what_fitted(plan)

    def send_airspace(self) -> None:
        dataset = self._load.dataset.only([Kind.AIRSPACES])
        if not (dataset and self._has_place(Kind.AIRSPACES)):
            return
        self._carry_out(self._plan(dataset))

    def _has_place(self, kind: Kind) -> bool:
        """Nobody expects a kind on a type of instrument that never holds it, but for the task."""
        reason = self._session.lacks([kind]).get(kind)
        if reason and (count := len(self._load.dataset.items(kind))):
            told = (
                findings.NOT_LOADED if kind in self._session.device.writes else findings.NEVER_HELD
            )
            told = findings.NO_PLACE_FOR_TASK if kind is Kind.ROUTES else told
            self._report.add(told(items=count_of(count, kind), reason=reason))
        return not reason

    def _count_what_fitted(self, plan: Plan) -> None:
        """Some instruments tell only by refusing that they are full, and cannot delete."""
        sent = [
            change
            for change in plan.doing(Action.ADD, Action.UPDATE, Action.KEEP)
            if change.kind is Kind.WAYPOINTS
        ]
        missing = sum(c.action is not Action.KEEP and c.state is not State.DONE for c in sent)
        self.loaded[Kind.WAYPOINTS] = len(sent) - missing
        self._report.add(findings.INSTRUMENT_FULL(missing=count_of(missing, Kind.WAYPOINTS)))

    def _plan(self, dataset: Dataset) -> Plan:
        """The findings of a plan that fails do not count, since another may be tried."""
        with self._report.withheld() as found:
            try:
                plan = sinks.plan_upload(self._session, self._delivery, dataset)
            except VarioportError:
                found.clear()
                raise
        self._report.extend(found)
        return plan

    def _carry_out(self, plan: Plan) -> None:
        upload.carry_out(self._session, plan, yes=self._delivery.yes)
        self.loaded |= {kind: len(plan.result.items(kind)) for kind in plan.result.kinds}
